//! From the things' votes to their rungs.
//!
//! Some things insist. Most would do either way, and those go together, since seams are judged best within one scale.

use super::things::Thing;
use super::vote::Preference;

/// The undecided things go into cells if this share of the points would. Points that insist count twice.
const QUORUM: f64 = 0.25;
/// With fewer points than this, the time that cells save is not worth the small things that they lose.
const MANY_POINTS: usize = 1 << 15;

/// A thing's vote, which counts for each of its points.
pub(super) struct Ballot {
    pub thing: Thing,
    pub vote: Preference,
    pub points: usize,
}

/// The rung of each thing, or `None` for single points.
pub(super) fn count(ballots: &[Ballot], has_clutter: bool) -> Vec<Option<usize>> {
    // A sensor's grain is on everything beside a sheet. A thick curve says nothing of the blobs around it. But clutter
    // is told by its density, which compares only within one scale: searched without the surfaces, it is a blob.
    let of_others = usual(ballots, &|thing| thing.look.dim != 1 || has_clutter);
    let of_curves = usual(ballots, &|_| true);
    let rung = |Ballot { thing, vote, .. }: &Ballot| {
        let usual = if thing.look.dim == 1 { of_curves } else { of_others };
        match vote {
            Preference::Points => None,
            Preference::Cells => usual.max(Some(thing.rung)),
            Preference::RatherCells if thing.is_lasting_surface() && !has_clutter => usual.max(Some(thing.rung)),
            _ => usual,
        }
    };
    ballots.iter().map(rung).collect()
}

/// The highest rung that enough of the things that have a say would go to.
fn usual(ballots: &[Ballot], has_say: &dyn Fn(&Thing) -> bool) -> Option<usize> {
    let cast = |vote: Preference, rung: usize| -> usize {
        let counts = |ballot: &&Ballot| ballot.vote == vote && ballot.thing.rung >= rung && has_say(&ballot.thing);
        ballots.iter().filter(counts).map(|ballot| ballot.points).sum()
    };
    let all: usize = ballots.iter().map(|ballot| ballot.points).sum();
    let needed = (cast(Preference::Points, 0) + cast(Preference::RatherPoints, 0)).max((QUORUM * all as f64) as usize);
    let are_cells_worthwhile = all > MANY_POINTS || cast(Preference::Cells, 0) > 0;
    let highest = ballots.iter().map(|ballot| ballot.thing.rung).max()?;
    (0..=highest).rfind(|&rung| {
        2 * cast(Preference::Cells, rung) + if are_cells_worthwhile { cast(Preference::RatherCells, rung) } else { 0 }
            > needed
    })
}
