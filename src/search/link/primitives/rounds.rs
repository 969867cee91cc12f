//! From proposals to a layout, by rounds of moves.

use super::layout::Layout;
use super::merge::Offsets;
use super::scene::UserLevel;
use super::seeds::Seeds;
use super::{dissolve, faces, merge, reassign, split, sprout};
use crate::base::error::Result;

/// The most rounds of moves. A round that starts no shape is the last.
const ROUNDS: usize = 6;

pub(super) fn search<'a>(scene: &UserLevel<'a>, proposals: Vec<&[u32]>) -> Result<Layout<'a>> {
    let (mut layout, mut seeds) = (Layout::proposed(scene, proposals)?, Seeds::new(scene));
    dissolve::dissolve(scene, &mut layout)?;
    settle(scene, &mut layout, Offsets::Noise)?;
    for _ in 0..ROUNDS {
        let has_split = split::split(scene, &mut layout)?;
        if !sprout::sprout(scene, &mut layout, &mut seeds)? && !has_split {
            break;
        }
        settle(scene, &mut layout, Offsets::Noise)?;
    }
    Ok(layout)
}

/// Only now is it known that no other shape explains what is left, and which shapes each could leave its points to.
pub(super) fn finish<'a>(scene: &UserLevel<'a>, layout: &mut Layout<'a>) -> Result<()> {
    for part in &mut layout.parts {
        (part.due.merge, part.due.dissolve) = (part.is_warped || part.shape.scale < scene.thinnest, true);
        part.shape = part.shape.no_thinner_than(scene.thinnest);
    }
    settle(scene, layout, Offsets::Warp)?;
    // A gap that the user gave says alone which pieces are one.
    if scene.max_gap.is_none() {
        faces::cut_at_slots(scene, layout)?;
    }
    Ok(())
}

/// Makes the moves that start no shape.
fn settle<'a>(scene: &UserLevel<'a>, layout: &mut Layout<'a>, offsets: Offsets) -> Result<()> {
    reassign::reassign(scene, layout)?;
    for _ in 0..ROUNDS {
        let before = layout.parts.len();
        merge::merge(scene, layout, offsets)?;
        dissolve::dissolve(scene, layout)?;
        if layout.parts.len() == before {
            break;
        }
        reassign::reassign(scene, layout)?;
    }
    Ok(())
}
