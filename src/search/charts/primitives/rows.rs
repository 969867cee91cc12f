//! From the shapes of a level to a label for every point of the input, and parameters fitted to them all.

use std::cmp::Reverse;

use super::chart::Layout;
use super::gaps;
use super::scene::{NARROWEST, UserLevel, UserRows, apart};
use super::shape::{FittedShape, breadth, deviation, sample};
use crate::base::error::Result;
use crate::base::warning::Warning;
use crate::data::labels::{OUTLIER, members_by_label};
use crate::geometry::space::Space;
use crate::search::charts::energy;
use crate::search::charts::tally::{Around, Tally};
use crate::search::label::{Hosts, OnPrimitives};
use crate::stages::primitive::{BuiltIn, Fitted, Placed, Placements};
use crate::stages::settings::Settings;
use crate::survey::is_slight_warp;

/// The share of loose points from which the user is told that they were given a cluster.
const NOTABLE: f64 = 0.1;

/// The result of the search.
pub(crate) struct Labelled {
    /// Of each distinct point of the input.
    pub labels: Vec<u32>,
    /// For each of them, by how much its shape beats the clutter. Empty unless outliers were asked for.
    pub margins: Vec<f32>,
    pub placements: Placements,
    pub warnings: Vec<Warning>,
}

/// A shape and the points of the input that are on it.
struct ShapeWithRows<'a> {
    shape: FittedShape<'a>,
    members: Vec<u32>,
}

/// `whole` starts with the points of `space`, in the coordinates of the level's index.
pub(super) fn label(
    scene: &UserLevel,
    layout: &Layout,
    whole: &Space,
    space: &Space,
    settings: &Settings,
    mut warnings: Vec<Warning>,
) -> Result<Labelled> {
    let (rows, repeats) = (&UserRows::new(&space.source, &space.source), space.source.repeats());
    // A shape that was made to order keeps its points, however badly they lie on it.
    let keeps_all = warnings.contains(&Warning::NoSurfaces);
    let groups = at_full_density(scene, layout, whole, rows, space.len(), keeps_all)?;
    let mut groups = as_asked(scene, rows, groups, repeats, settings)?;
    at_least(&mut groups, settings.clusters.unwrap_or(1), space.len());
    let (shapes, noises): (Vec<FittedShape>, Vec<f64>) =
        scene.level.map(groups.len(), |group, ()| refitted(scene, rows, &groups[group]))?.into_iter().unzip();

    let mut labels = vec![OUTLIER; space.len()];
    for (label, group) in (0..).zip(&groups) {
        group.members.iter().for_each(|&point| labels[point as usize] = label);
    }
    let placed = |(FittedShape { kind, parameters, scale, .. }, noise)| {
        let fitted = Fitted::new(kind.primitive.name(), kind.built_in(), parameters, noise);
        Placed { kind: kind.place, fitted, scale }
    };
    let (named, placed) = (settings.primitives.clone(), shapes.into_iter().zip(noises).map(placed).collect());
    let carriers = OnPrimitives { named, placed, of_host: labels, source: space.source.clone() };
    let labels = &carriers.of_host;
    let hosts = Hosts { points: &space.source, labels, carriers: &carriers };
    let hosts = hosts.of_open_points(space, settings, &scene.level.monitor)?;
    // All that are loose come after all that are not.
    let margin = |(point, &host): (u32, &u32)| {
        let label = labels[host as usize];
        let distance = carriers.distance(label, space.source.row(point as usize));
        let is_on = host == point || settings.thickness.is_some_and(|thickness| distance <= thickness);
        let deviations = (distance / carriers.placed[label as usize].scale) as f32;
        if is_on { 1.0 / (1.0 + deviations) } else { -1.0 - deviations }
    };
    let margins: Vec<f32> = (0..).zip(&hosts).map(margin).collect();
    let share = margins.iter().filter(|&&margin| margin < 0.0).count() as f64 / space.len() as f64;
    warnings.extend((settings.outliers.is_none() && share >= NOTABLE).then_some(Warning::Clutter { share }));
    let labels = hosts.iter().map(|&host| labels[host as usize]).collect();
    Ok(Labelled { labels, margins, placements: Placements { of_cluster: carriers.placed }, warnings })
}

/// The first `len` points of `whole` on each shape. Each is judged among the neighbours of the level's nearest point.
fn at_full_density<'a>(
    scene: &UserLevel<'a>,
    layout: &Layout<'a>,
    whole: &Space,
    rows: &UserRows,
    len: usize,
    keeps_all: bool,
) -> Result<Vec<ShapeWithRows<'a>>> {
    let level = scene.level;
    let is_in_level = |point: u32| (point as usize) < scene.len() && scene.row(point) == rows.of(point);
    let hosts = level.map(len, |point, near: &mut Vec<u32>| {
        if is_in_level(point as u32) {
            return Ok(point as u32);
        }
        level.space.index.nearest(whole.searched().row(point), 1, near).map(|()| near[0])
    })?;
    let hosts = hosts.into_iter().collect::<Result<Vec<u32>>>()?;
    let hosted: Vec<u32> = hosts.iter().map(|&host| layout.chart_of[host as usize]).collect();
    let hosted = members_by_label(&hosted, layout.charts.len());

    // A level of means is less noisy than its rows.
    let shapes = level.map(layout.charts.len(), |part, ()| {
        let FittedShape { kind, parameters, scale, .. } = layout.charts[part].shape.clone();
        FittedShape::scaled(kind, parameters, &rows.gather(&sample(&hosted[part]).collect::<Vec<u32>>()), scale).0
    })?;
    let mut labels = level.map(len, |point, tally: &mut Tally| {
        let (at, host) = (rows.of(point as u32), hosts[point]);
        if keeps_all || scene.row(host) == at {
            return layout.chart_of[host as usize];
        }
        let radius = scene.ln_radius(host).exp().max(apart(at, scene.row(host)));
        cheapest(scene, &shapes, at, tally.count(level, &layout.chart_of, host), radius)
    })?;
    for (label, members) in members_by_label(&labels, shapes.len()).iter().enumerate().take(shapes.len()) {
        // No shape is lost to its neighbours at this late stage.
        if members.is_empty() {
            hosted[label].iter().for_each(|&point| labels[point as usize] = label as u32);
        }
    }
    let members = members_by_label(&labels, shapes.len());
    Ok(shapes.into_iter().zip(members).map(|(shape, members)| ShapeWithRows { shape, members }).collect())
}

/// The shape that describes a place most briefly, or [`OUTLIER`] if it is loose. What is `around` lies within `radius`.
fn cheapest(scene: &UserLevel, shapes: &[FittedShape], at: &[f64], around: Around, radius: f64) -> u32 {
    let finest = around.votes.iter().map(|vote| shapes[vote.chart as usize].scale).fold(f64::INFINITY, f64::min);
    let ln_radius = radius.max(NARROWEST * finest).ln();
    let loose = energy::in_ball(scene.level, scene.ln_room(scene.kinds.columns, ln_radius), around.loose);
    let on_shapes = around.votes.iter().map(|vote| {
        (vote.chart, scene.of_place(at, ln_radius, &shapes[vote.chart as usize]) - f64::from(vote.share.ln()))
    });
    on_shapes.fold((OUTLIER, loose), |best, next| if next.1 < best.1 { next } else { best }).0
}

/// Cuts the groups at the gaps that are too wide, and keeps those that the settings allow, the largest first.
fn as_asked<'a>(
    scene: &UserLevel,
    rows: &UserRows,
    mut groups: Vec<ShapeWithRows<'a>>,
    repeats: &[u32],
    settings: &Settings,
) -> Result<Vec<ShapeWithRows<'a>>> {
    if let Some(gap) = settings.max_gap {
        let cut = scene.level.map(groups.len(), |group, ()| {
            let ShapeWithRows { shape, members } = &groups[group];
            let mut pieces = gaps::pieces(rows, members.clone(), gap);
            pieces.sort_by_key(|piece| Reverse(piece.len()));
            pieces.truncate(pieces.partition_point(|piece| piece.len() >= shape.kind.least_size()).max(1));
            pieces
                .into_iter()
                .map(|members| ShapeWithRows { shape: shape.clone(), members })
                .collect::<Vec<ShapeWithRows>>()
        })?;
        groups = cut.into_iter().flatten().collect();
    }
    let size =
        |group: &ShapeWithRows| group.members.iter().map(|&point| repeats[point as usize] as usize).sum::<usize>();
    groups.sort_by_cached_key(|group| Reverse(size(group)));
    let large_enough = groups.partition_point(|group| size(group) >= settings.min_cluster_size.unwrap_or(1));
    groups.truncate(large_enough.clamp(1, settings.clusters.unwrap_or(settings.max_clusters())));
    Ok(groups)
}

/// Halves the largest groups until there are so many, of `len` points in all. A level may have copies of a
/// point on several shapes, of which only one keeps the point.
fn at_least(groups: &mut Vec<ShapeWithRows>, count: usize, len: usize) {
    if groups.iter().map(|group| group.members.len()).sum::<usize>() < count {
        groups.truncate(1);
        groups[0].members = (0..len as u32).collect();
    }
    while groups.len() < count {
        let largest = groups.iter_mut().max_by_key(|group| group.members.len()).expect("there is a group");
        let half = ShapeWithRows {
            shape: largest.shape.clone(),
            members: largest.members.split_off(largest.members.len() / 2),
        };
        groups.push(half);
    }
}

/// The shape fitted to all the members, and their noise.
fn refitted<'a>(
    scene: &UserLevel<'a>,
    rows: &UserRows,
    ShapeWithRows { shape, members }: &ShapeWithRows<'a>,
) -> (FittedShape<'a>, f64) {
    let shape = &as_plane(scene, rows, shape, members).unwrap_or_else(|| shape.clone());
    let (kind, points) = (shape.kind, rows.gather(members));
    let parameters = kind.fit(&points, &shape.weights(&points), Some(&shape.parameters));
    let refit = parameters.map(|parameters| FittedShape::new(kind, parameters, shape.scale));
    let shape = refit.filter(|refit| !refit.bears_rod(&points)).unwrap_or_else(|| shape.clone());
    let mut distances: Vec<f64> = members.iter().map(|&point| shape.distance(rows.of(point))).collect();
    (shape, deviation(kind, &mut distances))
}

/// The plane that a curved surface is, if planes were named and it bends no more than real walls do.
fn as_plane<'a>(
    scene: &UserLevel<'a>,
    rows: &UserRows,
    shape: &FittedShape,
    members: &[u32],
) -> Option<FittedShape<'a>> {
    let kind = scene.kinds.list.iter().find(|kind| kind.built_in() == Some(BuiltIn::Plane))?;
    if shape.kind.dim != kind.dim || shape.kind.rank <= kind.rank || shape.kind.built_in().is_none() {
        return None;
    }
    let rows = rows.gather(&sample(members).collect::<Vec<u32>>());
    let plane = FittedShape::fit(kind, &rows, &shape.weights(&rows), None, shape.scale)?;
    is_slight_warp(plane.scale, breadth(&rows, scene.kinds.columns), shape.scale).then_some(plane)
}
