//! The move that gives each point to the shape that describes it most briefly, or to none.

use super::layout::{Layout, Tally};
use super::scene::Scene;
use crate::base::error::Result;
use crate::base::parallel;
use crate::data::labels::OUTLIER;
use crate::search::prepare::level::POINTS_PER_TASK;

/// The most times that the shapes are refitted to their new points.
const REFITS: usize = 4;
/// The most sweeps between two refits. A border moves by a neighbourhood in each.
const SWEEPS: usize = 12;
/// A point whose neighbours are all on its shape stays there up to this misfit, whatever the rest.
const AT_HOME: f64 = 4.0;

pub(super) fn reassign<'a>(scene: &Scene<'a>, layout: &mut Layout<'a>) -> Result<()> {
    for _ in 0..REFITS {
        let labels = swept(scene, layout)?;
        if !layout.relabel(scene, &labels)? {
            break;
        }
    }
    Ok(())
}

/// Each sweep looks only at the neighbours of the points that the one before moved.
fn swept(scene: &Scene, layout: &Layout) -> Result<Vec<u32>> {
    let (mut labels, mut is_listed) = (layout.labels.clone(), vec![false; scene.len()]);
    let mut open: Vec<u32> = (0..scene.len() as u32).collect();
    for _ in 0..SWEEPS {
        let moves = parallel::try_map(open.chunks(POINTS_PER_TASK), |points| {
            let mut tally = Tally::default();
            let best = points.iter().map(|&point| (point, best_label(scene, layout, &labels, point, &mut tally)));
            let moves: Vec<_> = best.filter(|&(point, label)| label != labels[point as usize]).collect();
            scene.level.monitor.check().map(|()| moves)
        })?;
        open.clear();
        for (point, label) in moves.into_iter().flatten() {
            labels[point as usize] = label;
            let near = scene.near(point).iter().filter(|&&other| labels[other as usize] != label);
            open.extend(near.filter(|&&other| !std::mem::replace(&mut is_listed[other as usize], true)));
        }
        open.iter().for_each(|&point| is_listed[point as usize] = false);
    }
    Ok(labels)
}

fn best_label(scene: &Scene, layout: &Layout, labels: &[u32], point: u32, tally: &mut Tally) -> u32 {
    let (own, near) = (labels[point as usize], scene.near(point));
    let is_inside = near.iter().all(|&other| labels[other as usize] == own);
    if is_inside && (own == OUTLIER || layout.shape(own).misfit(scene.row(point)) < AT_HOME) {
        return own;
    }
    let tally = tally.count(labels, near);
    let (mut best, mut least) = (own, layout.cost(scene, point, own, tally.of(own)));
    for label in tally.on_shapes().map(|count| count.label).chain([OUTLIER]).filter(|&label| label != own) {
        let cost = layout.cost(scene, point, label, tally.of(label));
        if cost < least {
            (best, least) = (label, cost);
        }
    }
    best
}
