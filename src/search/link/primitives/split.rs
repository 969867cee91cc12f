//! The move that makes two shapes of one that lies between them, as between the conductors of a bundle.
//!
//! Neighbours there lie on either side by turns, so the offsets pass for noise, and no seed shows a thinner shape.

use ndarray::ArrayView2;

use super::layout::{Layout, ShapePart};
use super::merge;
use super::scene::UserLevel;
use super::shape::{Witnesses, sample};
use crate::base::error::Result;
use crate::stages::primitive::{Line, Primitive, way_out};

/// The times that each half is fitted, and each point given to the nearer.
const TURNS: usize = 3;

/// Says whether any shape was split.
pub(super) fn split<'a>(scene: &UserLevel<'a>, layout: &mut Layout<'a>) -> Result<bool> {
    let before = layout.parts.len();
    let halves = scene.level.map(before, |part, ()| halves(scene, &layout.parts[part]))?;
    let parts = std::mem::take(&mut layout.parts).into_iter().zip(halves);
    *layout = Layout::of(scene, parts.flat_map(|(whole, halves)| halves.map_or(vec![whole], Vec::from)).collect());
    Ok(layout.parts.len() > before)
}

/// The two sides of a curve, if they are briefer apart.
fn halves<'a>(scene: &UserLevel<'a>, part: &ShapePart<'a>) -> Option<[ShapePart<'a>; 2]> {
    let kind = part.shape.kind;
    if !part.due.sprout || kind.dim > 1 {
        return None;
    }
    let offset = |point: u32| {
        let (at, distance) = (scene.row(point), part.shape.distance(scene.row(point)));
        way_out(|at| part.shape.distance(at), at).into_iter().map(move |way| way * distance)
    };
    let (count, columns) = (sample(&part.members).len(), scene.kinds.columns);
    let offsets: Vec<f64> = sample(&part.members).flat_map(offset).collect();
    let widest = Line.fit(ArrayView2::from_shape((count, columns), &offsets).ok()?, &vec![1.0; count])?;
    let is_above = |point: &u32| offset(*point).zip(&widest[columns..]).map(|(x, way)| x * way).sum::<f64>() > 0.0;

    let fitted = |(above, below): &(Vec<u32>, Vec<u32>)| {
        let fit =
            |side: &[u32]| (side.len() >= kind.least_size()).then(|| Witnesses::new(scene, &[side]).fit(kind, None))?;
        fit(above).zip(fit(below))
    };
    let mut sides: (Vec<u32>, Vec<u32>) = sample(&part.members).partition(is_above);
    let mut shapes = fitted(&sides)?;
    for _ in 0..TURNS {
        sides = part
            .members
            .iter()
            .partition(|&&point| shapes.0.distance(scene.row(point)) < shapes.1.distance(scene.row(point)));
        shapes = fitted(&sides)?;
    }
    let halves = [(shapes.0, sides.0), (shapes.1, sides.1)].map(|(shape, members)| {
        let evidence = Witnesses::new(scene, &[&members]);
        ShapePart::with(shape, members, evidence)
    });
    merge::stay_apart(scene, &halves).then_some(halves)
}
