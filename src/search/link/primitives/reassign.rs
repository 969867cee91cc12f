//! The move that gives each point to the shape that describes it most briefly, or to none.

use super::layout::{LabelCounts, Layout};
use super::scene::UserLevel;
use crate::base::error::Result;
use crate::base::parallel;
use crate::data::labels::OUTLIER;
use crate::search::prepare::level::POINTS_PER_TASK;

/// The most times that the shapes are refitted to their new points.
const REFITS: usize = 4;
/// The most sweeps between two refits. A border moves by a neighbourhood in each.
const SWEEPS: usize = 24;

pub(super) fn reassign<'a>(scene: &UserLevel<'a>, layout: &mut Layout<'a>) -> Result<()> {
    for _ in 0..REFITS {
        if !layout.parts.iter().any(|part| part.due.reassign) {
            break;
        }
        let labels = swept(scene, layout)?;
        layout.parts.iter_mut().for_each(|part| part.due.reassign = false);
        layout.relabel(scene, &labels)?;
    }
    Ok(())
}

/// The first sweep looks in and beside the parts that are due, and each other one beside the points that moved.
fn swept(scene: &UserLevel, layout: &Layout) -> Result<Vec<u32>> {
    let (mut labels, mut is_listed) = (layout.labels.clone(), vec![false; scene.len()]);
    let is_due: Vec<bool> =
        labels.iter().map(|&label| layout.parts.get(label as usize).is_some_and(|part| part.due.reassign)).collect();
    let mut open: Vec<u32> = (0..scene.len() as u32).collect();
    for sweep in 0..SWEEPS {
        let moves = parallel::try_map(open.chunks(POINTS_PER_TASK), |points| {
            let mut tally = LabelCounts::default();
            let is_open = |&&point: &&u32| {
                sweep > 0 || is_due[point as usize] || scene.near(point).iter().any(|&other| is_due[other as usize])
            };
            let best = points
                .iter()
                .filter(is_open)
                .map(|&point| (point, best_label(scene, layout, &labels, point, &mut tally)));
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

fn best_label(scene: &UserLevel, layout: &Layout, labels: &[u32], point: u32, tally: &mut LabelCounts) -> u32 {
    let (own, near) = (labels[point as usize], scene.near(point));
    let tally = tally.count(labels, near);
    let under = |label: u32| layout.cost(scene, point, label, tally.of(label));
    let (mut best, mut least) = (own, under(own));
    for label in tally.on_shapes().map(|count| count.label).chain([OUTLIER]).filter(|&label| label != own) {
        let cost = under(label);
        if cost < least {
            (best, least) = (label, cost);
        }
    }
    best
}
