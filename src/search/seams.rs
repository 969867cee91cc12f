//! Where charts meet, and how far they continue each other there.

use super::atlas::{Atlas, map_charts};
use super::chart::{Chart, Scratch, longest_axis, sample};
use super::ends;
use super::level::Level;
use crate::base::error::Result;
use crate::base::simd::dot;
use crate::data::labels::OUTLIER;
use crate::data::points::squared_distance;

/// Faces that meet at less than this many degrees are one surface, unless the user says otherwise.
const CREASE: f64 = 15.0;
/// The shortest links of a seam, from either side, at which the two charts are compared.
const PLACES: usize = 6;
/// A step is this many standard deviations or more.
const STEP: f64 = 3.0;

/// Brings the closeness of a point's links to about the sum of its votes.
const THICK_LINK: f32 = 0.125;

/// What lies between two charts, or two groups of them. All but the `bond` are sums over links.
#[derive(Clone, Debug, Default)]
pub(super) struct Seam {
    /// The lower first.
    pub pair: [u32; 2],
    pub links: f64,
    /// The links across which the two continue each other.
    pub smooth: f64,
    /// The links at which the two meet, at whatever angle.
    pub touching: f64,
    /// The links between blobs, and the same weighted by the log radius of their neighbourhoods.
    pub thick: f64,
    pub ln_radii: f64,
    /// How surely one curve runs on into the other, from 0 to 1.
    pub bond: f64,
    /// Pairs of points that face each other across it.
    pub facing: Vec<[u32; 2]>,
}

/// Every seam, ascending.
pub(super) fn seams(level: &Level, atlas: &Atlas) -> Result<Vec<Seam>> {
    let mut all =
        map_charts(level, atlas.charts.len(), |chart, links| around(level, atlas, chart as u32, links))?.concat();
    let bond = |(pair, bond, tips)| Seam { pair, bond, facing: vec![tips], ..Seam::default() };
    let bonds = ends::bonds(level, atlas)?;
    all.extend(bonds.into_iter().map(bond));
    let mut all = combined(all);
    let bends = map_charts(level, all.len(), |place, scratch| {
        let seam = &all[place];
        seam.touching > 1.5 * seam.smooth && is_bend(level, atlas, seam, scratch)
    })?;
    all.iter_mut().zip(bends).filter(|(_, bend)| *bend).for_each(|(seam, _)| seam.smooth = seam.touching);
    Ok(all)
}

/// One seam for each pair, ascending.
pub(super) fn combined(mut seams: Vec<Seam>) -> Vec<Seam> {
    seams.iter_mut().for_each(|seam| seam.pair.sort_unstable());
    seams.sort_by_key(|seam| seam.pair);
    seams.dedup_by(|next, sum| {
        if next.pair == sum.pair {
            (sum.links, sum.smooth, sum.touching) =
                (sum.links + next.links, sum.smooth + next.smooth, sum.touching + next.touching);
            (sum.thick, sum.ln_radii, sum.bond) =
                (sum.thick + next.thick, sum.ln_radii + next.ln_radii, sum.bond.max(next.bond));
            sum.facing.append(&mut next.facing);
        }
        next.pair == sum.pair
    });
    seams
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
fn around(level: &Level, atlas: &Atlas, label: u32, contacts: &mut Vec<Contact>) -> Vec<Seam> {
    contacts.clear();
    for &point in &atlas.members[label as usize] {
        let from = contacts.len();
        for (rank, &other) in level.near(point).iter().enumerate() {
            let chart = atlas.chart_of[other as usize];
            if chart != label && chart != OUTLIER {
                let is_thick = atlas.charts[label as usize].dim().min(atlas.charts[chart as usize].dim()) == 0;
                let share =
                    if is_thick { level.closeness(point, other) as f32 * THICK_LINK } else { level.votes[rank] };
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
        if ours.dim().min(theirs.dim()) == 0 {
            // A tree does not continue the ground that it stands on.
            let [thin, thick] = if ours.dim() > 0 { [ours, theirs] } else { [theirs, ours] };
            let alike = thin.dim() == 0 || thick.noise.thinnest < STEP * STEP * thin.noise.thinnest;
            let ln_radii = contacts.iter().map(|contact| f64::from(contact.share) * level.ln_spacing(contact.ends[0]));
            (seam.smooth, seam.thick, seam.ln_radii) = (links * f64::from(alike), links, ln_radii.sum());
        } else if ours.dim().max(theirs.dim()) > 1 {
            seam.facing =
                contacts.iter().take(PLACES.min(contacts.len().div_ceil(3))).map(|contact| contact.ends).collect();
            for &ends in &seam.facing {
                let (touches, smooth) = meeting(level, [ours, theirs], ends);
                seam.touching += touches * links / seam.facing.len() as f64;
                seam.smooth += touches * smooth * links / seam.facing.len() as f64;
            }
        }
        seam
    };
    contacts.chunk_by(|a, b| a.chart == b.chart).map(seam).collect()
}

/// How surely two surfaces have no step between these points, and how surely no crease, each from 0 to 1.
fn meeting(level: &Level, [a, b]: [&Chart; 2], ends: [u32; 2]) -> (f64, f64) {
    let (low, high) = if a.dim() <= b.dim() { (a, b) } else { (b, a) };
    let [from, to] = ends.map(|point| level.row(point));
    let middle: Vec<f64> = from.iter().zip(to).map(|(a, b)| 0.5 * (a + b)).collect();
    let (length, radius) = (squared_distance(from, to).sqrt(), level.ln_radius(ends[0]).exp());
    let foot = low.foot(&middle);
    let step = high.residual(&foot);
    let slope = |axis: usize| {
        let ahead = low.walk(&foot, axis, 0.01 * radius);
        squared_distance(&high.residual(&ahead), &step) / squared_distance(&ahead, &foot).max(f64::MIN_POSITIVE)
    };
    let sine = (0..low.dim()).map(slope).sum::<f64>().sqrt().min(1.0);
    let noise = (a.noise.total + b.noise.total).sqrt();
    // A crease must also be large beside the roughness around it.
    let crease = level.settings.crease_angle.unwrap_or(CREASE).to_radians().hypot(noise / radius);
    let within = |value: f64, limit: f64| 1.0 / (1.0 + (value / limit).powi(8));
    let mut smooth = if crease >= 90f64.to_radians() { 1.0 } else { within(sine.asin(), crease) };
    // A flat face ends where the other leaves its plane, even without a crease, as at a fillet.
    for (face, other, end) in [(a, b, to), (b, a, from)] {
        let is_face =
            face.basis.degree == 1 && face.dim() > 1 && face.size >= level.neighbors() && other.dim() == face.dim();
        if is_face && level.settings.crease_angle.is_none() {
            let inward = radius / squared_distance(&other.centre, end).sqrt().max(radius);
            let inside = other.foot(
                &end.iter().zip(&other.centre).map(|(x, centre)| x + inward * (centre - x)).collect::<Vec<f64>>(),
            );
            smooth *= within(
                face.misfit(&inside).sqrt(),
                super::tune("EDGE", 8.0) * (1.0 + other.noise.thinnest / face.noise.thinnest).sqrt(),
            );
        }
    }
    (within(dot(&step, &step).sqrt(), STEP * noise + (0.15 + sine) * length), smooth)
}

/// Whether one chart describes the halves of both that are nearest their seam as well as they do.
/// Charts on a noisy bend meet at an angle too.
fn is_bend(level: &Level, atlas: &Atlas, seam: &Seam, scratch: &mut Scratch) -> bool {
    let charts = seam.pair.map(|chart| &atlas.charts[chart as usize]);
    if charts[0].dim() != charts[1].dim() {
        return false;
    }
    let halves = seam.pair.map(|chart| {
        let from_seam = |point: u32| {
            let distances = seam.facing.iter().map(|ends| squared_distance(level.row(point), level.row(ends[0])));
            (distances.fold(f64::MAX, f64::min).to_bits(), point)
        };
        let mut points: Vec<(u64, u32)> = sample(level, &atlas.members[chart as usize]).map(from_seam).collect();
        points.sort_unstable();
        let count = points.len() * charts[0].size.min(charts[1].size) / (2 * atlas.charts[chart as usize].size);
        points.into_iter().take(count.max(1)).map(|(_, point)| point).collect::<Vec<u32>>()
    });
    let whole = Chart::fit(level, &[&halves[0], &halves[1]], charts[0].tangents(), scratch);
    let squares = |chart: &Chart, points: &[u32]| {
        points.iter().map(|&point| chart.residual(level.row(point))).map(|step| dot(&step, &step)).sum::<f64>()
    };
    let apart = squares(charts[0], &halves[0]) + squares(charts[1], &halves[1]);
    whole.size >= 6 * whole.basis.terms() && whole.noise.total * whole.size as f64 <= super::tune("BEND", 1.03) * apart
}

/// The links across the middle of a chart, at right angles to its longest axis. A seam much narrower
/// than that is a neck.
pub(super) fn waist(level: &Level, atlas: &Atlas, label: usize) -> f64 {
    let (members, centre) = (&atlas.members[label], &atlas.charts[label].centre);
    let axis = longest_axis(level, members, centre);
    let along = |point: u32| dot(level.row(point), &axis) - dot(centre, &axis);
    let crossing = |&point: &u32| {
        let here = along(point);
        let across = |other: u32| atlas.chart_of[other as usize] == label as u32 && along(other) * here < 0.0;
        if here.abs() > level.ln_radius(point).exp() {
            return 0.0;
        }
        let others = level.near(point).iter().filter(|&&other| across(other));
        others.map(|&other| level.closeness(point, other) * f64::from(THICK_LINK)).sum::<f64>()
    };
    members.iter().map(crossing).sum()
}
