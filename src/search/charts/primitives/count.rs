//! The number of shapes, where the settings ask for another than the description does.

use super::chart::{Layout, ShapeChart};
use super::kinds::ShapeKind;
use super::scene::UserLevel;
use super::shape::{FittedShape, Witnesses};
use crate::base::error::{Error, Result};
use crate::search::charts::energy::Background;
use crate::search::charts::moves::{self, Removal};

/// One shape for all the points, however badly it fits.
pub(super) fn all_in_one<'a>(scene: &UserLevel<'a>) -> Result<Layout<'a>> {
    let members: Vec<u32> = (0..scene.len() as u32).collect();
    let evidence = Witnesses::new(scene, &[&members]);
    // The fit to all the points may be degenerate where one to a few is not.
    let through_few = |kind: &'a ShapeKind| {
        let fit = |few: &[u32]| kind.fit(&scene.rows().gather(few), &vec![1.0; few.len()], None);
        let parameters = evidence.points.windows(kind.fewest).find_map(fit)?;
        Some(FittedShape::scaled(kind, parameters, &scene.rows().gather(&evidence.points), evidence.least_scale).0)
    };
    let any = || scene.kinds.list.iter().find_map(|kind| evidence.fit(kind, None).or_else(|| through_few(kind)));
    let Some(shape) = evidence.simplest(None).or_else(any) else {
        scene.kinds.check()?;
        let names: Vec<&str> = scene.kinds.list.iter().map(|kind| kind.primitive.name()).collect();
        return Err(Error::invalid("primitive", names.join(", "), "one that can be fitted to these points"));
    };
    let mut layout = Layout::empty(scene.len());
    layout.push(ShapeChart::new(shape, members.len(), evidence), members);
    Ok(layout)
}

/// Merges or removes the shapes that cost least to lose, until there are at most so many.
pub(super) fn at_most<'a>(scene: &UserLevel<'a>, layout: &mut Layout<'a>, most: usize) -> Result<()> {
    while layout.charts.len() > most {
        // Half at a time, since each loss changes the others.
        let (count, step) = (layout.charts.len(), (layout.charts.len() - most).div_ceil(2));
        let removal = |chart: usize, tally: &mut _| moves::removal(scene, layout, chart, Background::Crowd, tally);
        let mut removals: Vec<Removal> = scene.level.map(count, removal)?;
        removals.sort_by(|a, b| a.loss.total_cmp(&b.loss));

        let mut offers = moves::offers(scene, layout, &moves::pairs(scene, layout, &vec![true; count])?)?;
        offers.retain(|offer| -offer.gain() < removals[step - 1].loss);
        offers.sort_by(|a, b| b.gain().total_cmp(&a.gain()));
        offers.truncate(step);
        if offers.is_empty() {
            moves::remove(scene, layout, &removals[..step])?;
        } else {
            moves::accept(scene, layout, offers)?;
            layout.drop_empty();
        }
        reassign_keeping_all(scene, layout)?;
    }
    Ok(())
}

/// Makes the cheapest splits until there are at least so many shapes, as far as the points allow.
pub(super) fn at_least<'a>(scene: &UserLevel<'a>, layout: &mut Layout<'a>, least: usize) -> Result<()> {
    if layout.charts.len() < least {
        moves::force_splits(scene, layout, least)?;
        reassign_keeping_all(scene, layout)?;
    }
    Ok(())
}

/// Reassigns the points, unless that would cost a shape.
fn reassign_keeping_all<'a>(scene: &UserLevel<'a>, layout: &mut Layout<'a>) -> Result<()> {
    let mut next = layout.clone();
    moves::reassign(scene, &mut next, Background::Crowd)?;
    if next.charts.len() == layout.charts.len() {
        *layout = next;
    }
    Ok(())
}
