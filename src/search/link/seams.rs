//! Finds where charts meet, and has each seam judged according to its kind.

use super::bends::{bending, is_bend};
use super::seam::{PLACES, Seam, combined};
use super::sheets::Face;
use super::{blobs, curves, riders, sheets};
use crate::base::error::Result;
use crate::base::sample::spread;
use crate::base::simd::dot;
use crate::data::labels::OUTLIER;
use crate::search::charts::atlas::Atlas;
use crate::search::charts::chart::Chart;
use crate::search::charts::sharpness::BLUNT;
use crate::search::prepare::level::{Level, WIDER};

/// A seam gets the costly test for a bend if it has this many times its smooth links.
const DOUBTFUL_RATIO: f64 = 1.5;
/// A bend counts as this share of smooth links. That is enough to join, but only after the plainly smooth seams: a
/// chamfer is then whole before its edges are judged, and a given K leaves bends out first.
const BEND: f64 = 0.8;
/// Means of cells round every corner into a bend. So at a resolution the test needs this share of smooth links, or
/// a cup would be one surface with its table.
const HINT_OF_SMOOTH: f64 = 0.01;
/// A sheet lies in rows if `CUT_OFF` of so many members see only their own row.
const ROW_SITES: usize = 8;
const CUT_OFF: usize = 3;
/// A member does if its farthest so many neighbours lie along one line, within this squared cosine.
const OUTERMOST: usize = 8;
const IN_ROW: f64 = 0.7;

/// Every seam, ascending.
pub(crate) fn seams(level: &Level, atlas: &Atlas, sharpness: &[f64]) -> Result<Vec<Seam>> {
    // At a resolution, whatever is too rough for a surface is a blob already.
    let is_thick = |(chart, &nats): (&Chart, &f64)| if level.is_coarse() { chart.dim() == 0 } else { nats < BLUNT };
    let thick: Vec<bool> = atlas.charts.iter().zip(sharpness).map(is_thick).collect();
    let faces = level.map(atlas.charts.len(), |chart, ()| Face::of(level, atlas, chart, sharpness[chart]))?;
    let mut all = level
        .map(atlas.charts.len(), |chart, links| around(level, atlas, &thick, &faces, chart as u32, links))?
        .into_iter()
        .collect::<Result<Vec<_>>>()?
        .concat();
    let bond = |bond: curves::Bond| Seam {
        pair: bond.charts,
        bond: bond.strength,
        facing: vec![bond.tips],
        ..Seam::default()
    };
    let bonds = curves::bonds(level, atlas)?;
    all.extend(bonds.into_iter().map(bond));
    let mut all = combined(all);
    let bending = bending(atlas, &all);
    let bends = level.map(all.len(), |place, scratch| {
        let seam = &all[place];
        let is_doubtful = seam.thick == 0.0 && seam.links > DOUBTFUL_RATIO * seam.smooth;
        let may_bend = !level.is_coarse() || seam.smooth >= HINT_OF_SMOOTH * seam.links;
        let is_edge = seam.pair.iter().any(|&chart| faces[chart as usize] == Face::Plain);
        is_doubtful && may_bend && !is_edge && is_bend(level, atlas, seam, &bending, scratch)
    })?;
    for (seam, is_bend) in all.iter_mut().zip(bends) {
        if is_bend {
            seam.smooth = seam.smooth.max(BEND * seam.links);
        }
    }
    riders::keep_to_hosts(level, atlas, &bending, &mut all);
    Ok(all)
}

/// A point's links into one other chart.
struct Contact {
    chart: u32,
    /// Of the nearest of them, which goes to `ends[1]`.
    rank: usize,
    ends: [u32; 2],
    share: f32,
}

/// The seams of one chart, as far as its own points' links show them.
fn around(
    level: &Level,
    atlas: &Atlas,
    thick: &[bool],
    faces: &[Face],
    label: u32,
    contacts: &mut Vec<Contact>,
) -> Result<Vec<Seam>> {
    contacts.clear();
    let (members, mut buffer) = (&atlas.members[label as usize], Vec::new());
    let wider = if !thick[label as usize] && lies_in_rows(level, atlas, label) { WIDER } else { 1 };
    for &point in members {
        let from = contacts.len();
        for (rank, &other) in
            level.space.near(point as usize, wider * level.neighbors(), &mut buffer)?.iter().enumerate()
        {
            let chart = atlas.chart_of[other as usize];
            if chart != label && chart != OUTLIER {
                let is_thick = thick[label as usize] || thick[chart as usize];
                let share =
                    if is_thick { blobs::link_weight(level, point, other) as f32 } else { level.votes[rank / wider] };
                match contacts[from..].iter_mut().find(|contact| contact.chart == chart) {
                    Some(contact) => contact.share += share,
                    None => contacts.push(Contact { chart, rank, ends: [point, other], share }),
                }
            }
        }
    }
    // Equally short links come in a scrambled order, so that the first few lie all along the seam.
    contacts.sort_unstable_by_key(|contact| (contact.chart, contact.rank, contact.ends[0].wrapping_mul(0x9E37_79B1)));
    let seam = |contacts: &[Contact]| {
        let pair = [label, contacts[0].chart];
        let [ours, theirs] = pair.map(|chart| &atlas.charts[chart as usize]);
        let links: f64 = contacts.iter().map(|contact| f64::from(contact.share)).sum();
        let mut seam = Seam { pair, links, ..Seam::default() };
        let is_thick = pair.map(|chart| thick[chart as usize]);
        if is_thick.contains(&true) {
            let [thin, thick] = if is_thick[1] { [ours, theirs] } else { [theirs, ours] };
            let alike = is_thick == [true; 2] || !level.is_coarse() && blobs::is_about_as_thin(thick, thin);
            let ln_spacing =
                |contact: &Contact| 0.5 * contact.ends.iter().map(|&end| level.ln_spacing(end)).sum::<f64>();
            let weighted: f64 = contacts.iter().map(|contact| f64::from(contact.share) * ln_spacing(contact)).sum();
            seam.ln_saddle = weighted / links.max(f64::MIN_POSITIVE);
            (seam.smooth, seam.thick) = (links * f64::from(alike), links);
        } else if ours.dim().max(theirs.dim()) > 1 {
            seam.facing = contacts.iter().take(PLACES).map(|contact| contact.ends).collect();
            let smooth = seam
                .facing
                .iter()
                .map(|&ends| sheets::smoothness(level, [ours, theirs], pair.map(|chart| faces[chart as usize]), ends));
            seam.smooth = links * smooth.sum::<f64>() / seam.facing.len() as f64;
        }
        seam
    };
    Ok(contacts.chunk_by(|a, b| a.chart == b.chart).map(seam).collect())
}

/// Whether a sheet's neighbourhoods are each filled by one row of a scan. Its seams are then sought farther off, or the
/// rings of a spinning scanner on the ground would never meet.
fn lies_in_rows(level: &Level, atlas: &Atlas, label: u32) -> bool {
    let members = &atlas.members[label as usize];
    let is_cut_off = |&point: &u32| {
        let (at, near) = (level.row(point), level.near(point));
        let offset = |other: &u32| level.row(*other).iter().zip(at).map(|(x, at)| x - at).collect::<Vec<f64>>();
        let outer: Vec<Vec<f64>> = near.iter().rev().take(OUTERMOST).map(offset).collect();
        outer.iter().all(|step| dot(step, &outer[0]).powi(2) > IN_ROW * dot(step, step) * dot(&outer[0], &outer[0]))
    };
    atlas.charts[label as usize].dim() > 1
        && spread(members.len(), ROW_SITES).map(|place| members[place]).filter(is_cut_off).count() >= CUT_OFF
}

#[cfg(test)]
mod tests;
