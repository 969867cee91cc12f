//! The move that removes a shape which does not pay for itself.

use std::cmp::Reverse;

use super::cost;
use super::layout::{Count, LabelCounts, Layout};
use super::scene::UserLevel;
use super::shape::Witnesses;
use crate::base::error::Result;
use crate::data::labels::OUTLIER;

/// A shape's points may go to this many of the shapes that touch it most.
const MOST_HEIRS: usize = 8;

/// What it would take to do without a part.
pub(super) struct Removal {
    pub part: usize,
    /// The nats that it would add, on the part's evidence.
    pub loss: f64,
    heirs: Vec<u32>,
}

pub(super) fn dissolve<'a>(scene: &UserLevel<'a>, layout: &mut Layout<'a>) -> Result<()> {
    let mut removals = removals(scene, layout)?;
    removals.iter().for_each(|removal| layout.parts[removal.part].due.dissolve = removal.loss < 0.0);
    removals.retain(|removal| removal.loss < 0.0);
    removals.sort_by(|a, b| a.loss.total_cmp(&b.loss));
    remove(scene, layout, &removals)
}

/// Those of the parts that are due.
pub(super) fn removals(scene: &UserLevel, layout: &Layout) -> Result<Vec<Removal>> {
    let due: Vec<usize> = (0..layout.parts.len()).filter(|&part| layout.parts[part].due.dissolve).collect();
    scene.level.map(due.len(), |place, tally| removal(scene, layout, due[place], tally))
}

/// Makes the removals in turn, but none that counts on a shape which is gone, or takes one that was counted on.
pub(super) fn remove<'a>(scene: &UserLevel<'a>, layout: &mut Layout<'a>, removals: &[Removal]) -> Result<()> {
    if removals.is_empty() {
        return Ok(());
    }
    let (mut labels, mut tally) = (layout.labels.clone(), LabelCounts::default());
    let (mut is_gone, mut is_heir) = (vec![false; layout.parts.len()], vec![false; layout.parts.len()]);
    for Removal { part, heirs, .. } in removals {
        if is_heir[*part] || heirs.iter().any(|&heir| is_gone[heir as usize]) {
            continue;
        }
        is_gone[*part] = true;
        heirs.iter().for_each(|&heir| is_heir[heir as usize] = true);
        for &point in &layout.parts[*part].members {
            labels[point as usize] = next_best(scene, layout, point, heirs, &mut tally).label;
        }
    }
    layout.relabel(scene, &labels)
}

fn removal(scene: &UserLevel, layout: &Layout, part: usize, tally: &mut LabelCounts) -> Removal {
    let (evidence, mut touching) = (Witnesses::new(scene, &[&layout.parts[part].members]), LabelCounts::default());
    let around =
        evidence.points.iter().flat_map(|&point| scene.near(point)).map(|&other| layout.labels[other as usize]);
    around.filter(|&label| label as usize != part).for_each(|label| touching.add(label, 1));
    let mut touching: Vec<Count> = touching.on_shapes().collect();
    touching.sort_by_key(|count| Reverse(count.points));
    let mut heirs: Vec<u32> = touching.iter().take(MOST_HEIRS).map(|count| count.label).collect();

    let (mut loss, mut inherited) = (-evidence.charge(&layout.parts[part].shape), LabelCounts::default());
    for &point in &evidence.points {
        let next = next_best(scene, layout, point, &heirs, tally);
        loss += next.loss;
        inherited.add(next.label, 1);
    }
    for Count { label, points } in inherited.on_shapes() {
        loss -= cost::of_parting([points, layout.parts[label as usize].members.len()]);
    }
    heirs.retain(|&heir| inherited.of(heir) > 0);
    Removal { part, loss, heirs }
}

struct NextBest {
    label: u32,
    loss: f64,
}

/// Where a point would go, if its fellows went with it.
fn next_best(scene: &UserLevel, layout: &Layout, point: u32, heirs: &[u32], tally: &mut LabelCounts) -> NextBest {
    let (own, tally) = (layout.labels[point as usize], tally.count(&layout.labels, scene.near(point)));
    let now = layout.cost(scene, point, own, tally.of(own));
    let under =
        |label| NextBest { label, loss: layout.cost(scene, point, label, tally.of(own) + tally.of(label)) - now };
    heirs
        .iter()
        .map(|&heir| under(heir))
        .fold(under(OUTLIER), |best, next| if next.loss < best.loss { next } else { best })
}
