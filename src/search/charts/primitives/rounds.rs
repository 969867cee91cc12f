//! From proposals to a layout, by rounds of the charts' moves.

use super::chart::{Layout, ShapeChart};
use super::scene::UserLevel;
use super::seeds::Seeds;
use super::{faces, sprout};
use crate::base::error::Result;
use crate::search::charts::energy::Background::Crowd;
use crate::search::charts::moves::{dissolve, merge, reassign, split};

/// The most rounds of moves. A round that changes nothing is the last.
const ROUNDS: usize = 6;

pub(super) fn search<'a>(scene: &UserLevel<'a>, proposals: Vec<&[u32]>) -> Result<Layout<'a>> {
    let (mut layout, mut seeds) = (Layout::empty(scene.len()), Seeds::new(scene));
    let charts = scene.level.map(proposals.len(), |place, ()| ShapeChart::simplest(scene, proposals[place], None))?;
    for (chart, members) in charts.into_iter().zip(proposals) {
        chart.into_iter().for_each(|chart| layout.push(chart, members.to_vec()));
    }
    dissolve(scene, &mut layout, Crowd)?;
    settle(scene, &mut layout)?;
    for _ in 0..ROUNDS {
        let before = layout.charts.len();
        split(scene, &mut layout)?;
        let has_split = layout.charts.len() > before;
        if !sprout::sprout(scene, &mut layout, &mut seeds)? && !has_split {
            break;
        }
        settle(scene, &mut layout)?;
    }
    Ok(layout)
}

/// Only now is it known that no other shape explains what is left, and which shapes each could leave its points to.
pub(super) fn finish<'a>(scene: &UserLevel<'a>, layout: &mut Layout<'a>) -> Result<()> {
    layout.charts.iter_mut().for_each(|chart| chart.shape = chart.shape.no_thinner_than(scene.thinnest));
    layout.forget_merges();
    settle(scene, layout)?;
    // A gap that the user gave says alone which pieces are one.
    if scene.max_gap.is_none() {
        faces::cut_at_slots(scene, layout)?;
    }
    Ok(())
}

/// Makes the moves that start no shape.
fn settle<'a>(scene: &UserLevel<'a>, layout: &mut Layout<'a>) -> Result<()> {
    reassign(scene, layout, Crowd)?;
    for _ in 0..ROUNDS {
        let before = layout.charts.len();
        merge(scene, layout)?;
        dissolve(scene, layout, Crowd)?;
        if layout.charts.len() == before {
            break;
        }
        reassign(scene, layout, Crowd)?;
    }
    Ok(())
}
