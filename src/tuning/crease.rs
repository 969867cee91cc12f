//! Creases between flat faces, as on a roof. A local fit takes a shallow one for a gentle bend.

use std::collections::BTreeMap;

use petgraph::unionfind::UnionFind;
use rayon::prelude::*;

use super::Context;
use super::faces::{Faces, LEAST_FACE};
use super::flat::prediction_error;
use super::labels::renumbered;
use crate::base::error::Result;
use crate::data::labels::OUTLIER;
use crate::data::labels::members_by_label;
use crate::geometry::surfaces::{ClusterModel, Surfaces};

/// The degree of the smooth rival to flats. A wave's crest looks like a crease to any lower one.
const DEGREE: usize = 4;
/// The most squared error that flat faces may have, over that of curved ones.
const FLAT_ENOUGH: f64 = 1.05;
/// The nats by which two flats must predict their points better than one polynomial does.
const SHARP: f64 = 5.0;

/// The labels with each cluster parted at its creases, if any has one.
pub(super) fn split_at_creases(context: Context, surfaces: &Surfaces) -> Result<Option<Vec<u32>>> {
    let (mut labels, mut clusters) = (surfaces.labels.clone(), surfaces.clusters() as u32);
    let groups = members_by_label(&labels, surfaces.clusters());
    let split = |(members, model): (&Vec<u32>, &ClusterModel)| {
        let (dim, noise) = model.dim_and_noise(context.space.columns());
        match if has_creases(context, dim) { Faces::find(context, members, noise)? } else { None } {
            Some(faces) if are_flat(context, &faces)? => parts(context, &faces),
            _ => Ok(Vec::new()),
        }
    };
    let parted: Vec<Vec<Vec<usize>>> = groups.par_iter().zip(&surfaces.models).map(split).collect::<Result<_>>()?;
    for (members, parts) in groups.iter().zip(&parted) {
        for places in parts.iter().skip(1) {
            places.iter().for_each(|&place| labels[members[place] as usize] = clusters);
            clusters += 1;
        }
    }
    Ok((clusters as usize > surfaces.clusters()).then_some(labels))
}

/// The points of `surfaces` taken as one and parted at its creases, if that makes as many clusters.
pub(super) fn as_faces(context: Context, surfaces: &Surfaces) -> Result<Option<Surfaces>> {
    if !context.dims.iter().any(|&dim| has_creases(context, dim)) {
        return Ok(None);
    }
    let as_one = surfaces.labels.iter().map(|&label| if label == OUTLIER { label } else { 0 });
    let labels = split_at_creases(context, &Surfaces::fit(context.space, as_one.collect(), 1, context.dims)?)?;
    let faces = labels.map(|labels| renumbered(context, labels)).transpose()?;
    Ok(faces.filter(|faces| faces.clusters() == surfaces.clusters()))
}

/// A curve with corners is still one path, and across several normals the noise has no one scale.
fn has_creases(context: Context, dim: usize) -> bool {
    dim > 1 && dim + 1 == context.space.columns()
}

fn error(context: Context, faces: &Faces, places: &[usize], degree: usize) -> Result<f64> {
    context.monitor.check()?;
    Ok(prediction_error(&faces.rows, places, degree)? + places.len() as f64 * context.space.floor.powi(2))
}

/// Flats also cover a noisy curved surface, but each would do better by bending.
fn are_flat(context: Context, faces: &Faces) -> Result<bool> {
    let (mut flat, mut curved) = (0.0, 0.0);
    for places in &faces.held {
        let (straight, bent) = (error(context, faces, places, 1)?, error(context, faces, places, DEGREE)?);
        (flat, curved) = (flat + straight, curved + if bent.is_finite() { bent } else { straight });
    }
    // Curved faces gain a few nats by chance.
    let chance = (2.0 * SHARP / faces.of_point.len() as f64).exp();
    Ok(flat < FLAT_ENOUGH * chance * curved)
}

/// The faces, joined where one polynomial fits two neighbours about as well as their flats do.
fn parts(context: Context, faces: &Faces) -> Result<Vec<Vec<usize>>> {
    let mut joined = UnionFind::<usize>::new(faces.held.len());
    // A shorter seam is a corner.
    for (&(a, b), _) in faces.seams.iter().filter(|(_, links)| **links >= LEAST_FACE) {
        let (first, second) = (&faces.held[a][..], &faces.held[b][..]);
        let (both, apart) =
            ([first, second].concat(), error(context, faces, first, 1)? + error(context, faces, second, 1)?);
        for degree in 1..=DEGREE {
            let gain = 0.5 * both.len() as f64 * (error(context, faces, &both, degree)? / apart).ln();
            if gain < SHARP {
                joined.union(a, b);
            }
        }
    }
    let mut parts = BTreeMap::<usize, Vec<usize>>::new();
    for (place, &face) in faces.of_point.iter().enumerate() {
        parts.entry(joined.find(face)).or_default().push(place);
    }
    Ok(parts.into_values().collect())
}
