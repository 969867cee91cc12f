//! Finds where charts meet, and has each seam judged according to its kind.

use super::bends::smooth_bends;
use super::evidence::strength_of;
use super::seam::{ChartSeam, Contact, PLACES, STEP, combined};
use super::sheets::Texture;
use super::{curves, riders, sheets, valley};
use crate::base::error::Result;
use crate::base::sample::spread;
use crate::base::simd::dot;
use crate::data::labels::OUTLIER;
use crate::search::charts::atlas::Atlas;
use crate::search::charts::sharpness::BLUNT;
use crate::search::prepare::level::{Level, WIDER};

/// Means of cells round every corner into a bend. So between cells the test needs this share of smooth links, or
/// a cup would be one surface with its table.
const HINT_OF_SMOOTH: f64 = 0.01;
/// Brings the closeness of a point's links to about the sum of its votes.
const LINK_SCALE: f64 = 0.125;
/// The log odds that are added against a valley between charts, since their border was drawn where points are few.
const CHOSEN_BORDER: f64 = 0.8;
/// A sheet lies in rows if `CUT_OFF` of so many members see only their own row.
const ROW_SITES: usize = 8;
const CUT_OFF: usize = 3;
/// A member does if its farthest so many neighbours lie along one line, within this squared cosine.
const OUTERMOST: usize = 8;
const IN_ROW: f64 = 0.7;

/// Every seam, ascending.
pub(crate) fn seams(level: &Level, atlas: &Atlas, sharpness: &[f64]) -> Result<Vec<ChartSeam>> {
    let thick: Vec<bool> = sharpness.iter().map(|&nats| nats < BLUNT).collect();
    let faces = level.map(atlas.charts.len(), |chart, ()| Texture::of(level, atlas, chart, sharpness[chart]))?;
    let mut all = level
        .map(atlas.charts.len(), |chart, ()| around(level, atlas, &thick, &faces, chart as u32))?
        .into_iter()
        .collect::<Result<Vec<_>>>()?
        .concat();
    let bond = |bond: curves::Bond| ChartSeam {
        pair: bond.charts,
        contact: Contact { bond: bond.strength, ..Contact::default() },
        facing: vec![bond.tips],
    };
    let bonds = curves::bonds(level, atlas)?;
    all.extend(bonds.into_iter().map(bond));
    let mut all = combined(all);
    let mut touching = vec![Vec::new(); atlas.charts.len()];
    for [a, b] in all.iter().map(|seam| seam.pair) {
        touching[a as usize].push(b);
        touching[b as usize].push(a);
    }
    let is_thick = |pair: [u32; 2]| pair.iter().any(|&chart| thick[chart as usize]);
    let shares = level.map(all.len(), |place, ()| {
        let pair = all[place].pair;
        if is_thick(pair) { thick_share(level, atlas, &thick, &touching, pair) } else { 0.0 }
    })?;
    for (ChartSeam { contact, .. }, share) in all.iter_mut().zip(shares) {
        contact.smooth = contact.smooth.max(share * contact.links);
    }
    let may_bend = |ChartSeam { pair, contact, .. }: &ChartSeam| {
        let has_hint = contact.smooth >= HINT_OF_SMOOTH * contact.links;
        let are_points = pair.iter().all(|&chart| atlas.charts[chart as usize].width == 0.0);
        let is_edge = pair.iter().any(|&chart| faces[chart as usize] == Texture::Plain);
        !is_thick(*pair) && !is_edge && (has_hint || are_points)
    };
    let bending = smooth_bends(level, atlas, &mut all, may_bend)?;
    riders::keep_to_hosts(level, atlas, &bending, &mut all);
    Ok(all)
}

/// The smooth share of a seam with a blob, or with a sheet too thick to stand out. It ends at a valley.
fn thick_share(level: &Level, atlas: &Atlas, thick: &[bool], touching: &[Vec<u32>], pair: [u32; 2]) -> f64 {
    let thin_side = pair.iter().position(|&chart| !thick[chart as usize]);
    // In a scan rough things join each other and nothing else. Its valleys come and go with the seed.
    if level.dims.contains(&2) && pair.iter().any(|&chart| atlas.charts[chart as usize].width > 0.0) {
        return if thin_side.is_none() { 1.0 } else { 0.0 };
    }
    // A tree does not continue the ground that it stands on.
    let noise = |side: usize| atlas.charts[pair[side] as usize].noise.thinnest;
    if thin_side.is_some_and(|side| noise(1 - side) >= STEP * STEP * noise(side)) {
        return 0.0;
    }
    let members = |chart: u32| &atlas.members[chart as usize][..];
    let is_beside = |chart: &u32| thick[*chart as usize] && touching[pair[1] as usize].binary_search(chart).is_ok();
    let beside: Vec<&[u32]> = touching[pair[0] as usize].iter().copied().filter(is_beside).map(members).collect();
    // A seam's strength is the square of its smooth share.
    strength_of(CHOSEN_BORDER + valley::evidence(&level.space.points, pair.map(members), &beside)).sqrt()
}

/// The links from a chart into one other.
struct LinksInto {
    chart: u32,
    weight: f64,
    /// The shortest few, each with its order, and no two from one point.
    shortest: Vec<((usize, u32), [u32; 2])>,
}

impl LinksInto {
    /// Each point's links come together, the nearest first.
    fn add(&mut self, rank: usize, ends: [u32; 2], weight: f32) {
        self.weight += f64::from(weight);
        // Equally short links come in a scrambled order, so that the first few lie all along the seam.
        let order = (rank, ends[0].wrapping_mul(0x9E37_79B1));
        let is_short = self.shortest.get(PLACES - 1).is_none_or(|longest| order < longest.0);
        if is_short && self.shortest.iter().all(|(_, [from, _])| *from != ends[0]) {
            self.shortest.truncate(PLACES - 1);
            self.shortest.insert(self.shortest.partition_point(|link| link.0 < order), (order, ends));
        }
    }
}

/// The seams of one chart, as far as its own points' links show them.
fn around(level: &Level, atlas: &Atlas, thick: &[bool], faces: &[Texture], label: u32) -> Result<Vec<ChartSeam>> {
    let (members, mut buffer, mut all) = (&atlas.members[label as usize], Vec::new(), Vec::<LinksInto>::new());
    let wider = if !thick[label as usize] && lies_in_rows(level, atlas, label) { WIDER } else { 1 };
    let mut leaving = vec![(0, 0); wider * level.neighbors()];
    for &point in members {
        let (near, mut count) = (level.space.near(point as usize, leaving.len(), &mut buffer)?, 0);
        // Every link is written down and only those that leave are counted: a branch would be mispredicted.
        for (rank, &other) in near.iter().enumerate() {
            let chart = atlas.chart_of[other as usize];
            leaving[count] = (rank, chart);
            count += usize::from((chart != label) & (chart != OUTLIER));
        }
        for &(rank, chart) in &leaving[..count] {
            let weight = match thick[label as usize] || thick[chart as usize] {
                true => (LINK_SCALE * level.closeness(point, near[rank])) as f32,
                false => level.votes[rank / wider],
            };
            let place = all.binary_search_by_key(&chart, |links| links.chart).unwrap_or_else(|place| {
                all.insert(place, LinksInto { chart, weight: 0.0, shortest: Vec::new() });
                place
            });
            all[place].add(rank, [point, near[rank]], weight);
        }
    }
    let seam = |LinksInto { chart, weight: links, shortest, .. }| {
        let pair = [label, chart];
        let [ours, theirs] = pair.map(|chart| &atlas.charts[chart as usize]);
        let mut seam = ChartSeam { pair, contact: Contact { links, ..Contact::default() }, facing: Vec::new() };
        if pair.iter().all(|&chart| !thick[chart as usize]) && ours.dim().max(theirs.dim()) > 1 {
            seam.facing = shortest.into_iter().map(|(_, ends)| ends).collect();
            let smooth = seam
                .facing
                .iter()
                .map(|&ends| sheets::smoothness(level, [ours, theirs], pair.map(|chart| faces[chart as usize]), ends));
            seam.contact.smooth = links * smooth.sum::<f64>() / seam.facing.len() as f64;
        }
        seam
    };
    Ok(all.into_iter().map(seam).collect())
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
