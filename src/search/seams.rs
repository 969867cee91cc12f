//! Where charts meet, and how far they continue each other there.

use super::atlas::{Atlas, map_charts};
use super::bends::is_bend;
use super::chart::{Chart, longest_axis};
use super::cost::{self, Background};
use super::ends;
use super::level::{Level, WIDER};
use crate::base::error::Result;
use crate::base::sample::{median, spread};
use crate::base::simd::dot;
use crate::data::labels::OUTLIER;
use crate::data::points::squared_distance;

/// Faces that meet at less than this many degrees are one surface, unless the user says otherwise.
const CREASE: f64 = 15.0;
/// The shortest links of a seam, from either side, at which the two charts are compared.
const PLACES: usize = 6;
/// A surface that saves each point fewer nats than this hardly stands out, and meets others as a blob does.
pub(super) const BLUNT: f64 = 0.4;
/// One that saves this many is under a twentieth as thick as its neighbourhoods are wide, and hides nothing.
pub(super) const CRISP: f64 = 2.0;
/// A flat face ends where its neighbour leaves it by this many standard deviations within a neighbourhood.
const EDGE: f64 = 8.0;
/// A step is this many standard deviations or more.
pub(super) const STEP: f64 = 3.0;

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
    /// The links between blobs, and the same weighted by the log radius of their neighbourhoods.
    pub thick: f64,
    pub ln_radii: f64,
    /// How surely one curve runs on into the other, from 0 to 1.
    pub bond: f64,
    /// Pairs of points that face each other across it.
    pub facing: Vec<[u32; 2]>,
}

/// Every seam, ascending.
pub(super) fn seams(level: &Level, atlas: &Atlas, sharpness: &[f64]) -> Result<Vec<Seam>> {
    let thick: Vec<bool> = sharpness.iter().map(|&nats| nats < BLUNT).collect();
    let mut all =
        map_charts(level, atlas.charts.len(), |chart, links| around(level, atlas, &thick, chart as u32, links))?
            .into_iter()
            .collect::<Result<Vec<_>>>()?
            .concat();
    let bond = |(pair, bond, tips)| Seam { pair, bond, facing: vec![tips], ..Seam::default() };
    let bonds = ends::bonds(level, atlas)?;
    all.extend(bonds.into_iter().map(bond));
    let mut all = combined(all);
    let bends = map_charts(level, all.len(), |place, scratch| {
        let seam = &all[place];
        let is_doubtful = seam.thick == 0.0 && seam.links > 1.5 * seam.smooth && seam.links > 0.25;
        if is_doubtful { is_bend(level, atlas, seam, scratch) } else { Ok(false) }
    })?;
    for (seam, is_bend) in all.iter_mut().zip(bends) {
        if is_bend? {
            seam.smooth = seam.links;
        }
    }
    Ok(all)
}

/// For each chart, the nats that it saves a typical member over filling its neighbourhood. 0 for a blob.
pub(super) fn sharpness(level: &Level, atlas: &Atlas) -> Result<Vec<f64>> {
    map_charts(level, atlas.charts.len(), |label, ()| {
        let (chart, members) = (&atlas.charts[label], &atlas.members[label]);
        let saved = |place: usize| {
            let point = members[place];
            let own = level.near(point).iter().filter(|&&other| atlas.chart_of[other as usize] == label as u32);
            // A sparse surface is no blunter for lying beside a dense one.
            let share = ((own.count() + 1) as f32 / (level.neighbors() + 1) as f32).max(1.0 / 3.0);
            cost::of_loose_point(level, point, Background::Crowd, 1.0)
                - cost::of_point(level, point, chart, share, share)
        };
        if chart.dim() == 0 { 0.0 } else { median(&mut spread(members.len(), 32).map(saved).collect::<Vec<f64>>()) }
    })
}

/// One seam for each pair, ascending.
pub(super) fn combined(mut seams: Vec<Seam>) -> Vec<Seam> {
    seams.iter_mut().for_each(|seam| seam.pair.sort_unstable());
    seams.sort_by_key(|seam| seam.pair);
    seams.dedup_by(|next, sum| {
        if next.pair == sum.pair {
            (sum.links, sum.smooth) = (sum.links + next.links, sum.smooth + next.smooth);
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
fn around(level: &Level, atlas: &Atlas, thick: &[bool], label: u32, contacts: &mut Vec<Contact>) -> Result<Vec<Seam>> {
    contacts.clear();
    let (members, mut buffer) = (&atlas.members[label as usize], Vec::new());
    let wider = if !thick[label as usize] && is_sparse(level, atlas, label) { WIDER } else { 1 };
    for &point in members {
        let from = contacts.len();
        for (rank, &other) in
            level.space.near(point as usize, wider * level.neighbors(), &mut buffer)?.iter().enumerate()
        {
            let chart = atlas.chart_of[other as usize];
            if chart != label && chart != OUTLIER {
                let is_thick = thick[label as usize] || thick[chart as usize];
                let share = if is_thick {
                    level.closeness(point, other) as f32 * THICK_LINK
                } else {
                    level.votes[rank / wider]
                };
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
            // A tree does not continue the ground that it stands on.
            let [thin, thick] = if is_thick[1] { [ours, theirs] } else { [theirs, ours] };
            let alike = is_thick == [true; 2] || thick.noise.thinnest < STEP * STEP * thin.noise.thinnest;
            let ln_radii = contacts.iter().map(|contact| f64::from(contact.share) * level.ln_spacing(contact.ends[0]));
            (seam.smooth, seam.thick, seam.ln_radii) = (links * f64::from(alike), links, ln_radii.sum());
        } else if ours.dim().max(theirs.dim()) > 1 {
            seam.facing =
                contacts.iter().take(PLACES.min(contacts.len().div_ceil(3))).map(|contact| contact.ends).collect();
            let smooth = seam.facing.iter().map(|&ends| smoothness(level, [ours, theirs], ends));
            seam.smooth = links * smooth.sum::<f64>() / seam.facing.len() as f64;
        }
        seam
    };
    Ok(contacts.chunk_by(|a, b| a.chart == b.chart).map(seam).collect())
}

/// Whether a sheet's neighbourhoods hardly reach the rest of it: they are filled by a denser
/// surface, or by one row of a scan.
fn is_sparse(level: &Level, atlas: &Atlas, label: u32) -> bool {
    let members = &atlas.members[label as usize];
    let is_cut_off = |&point: &u32| {
        let (at, near) = (level.row(point), level.near(point));
        let offset = |other: &u32| level.row(*other).iter().zip(at).map(|(x, at)| x - at).collect::<Vec<f64>>();
        let outer: Vec<Vec<f64>> = near.iter().rev().take(8).map(offset).collect();
        let in_row =
            outer.iter().all(|step| dot(step, &outer[0]).powi(2) > 0.7 * dot(step, step) * dot(&outer[0], &outer[0]));
        in_row || 3.5 * level.share(point, |other| atlas.chart_of[other as usize] == label) < 1.0
    };
    atlas.charts[label as usize].dim() > 1
        && spread(members.len(), 8).map(|place| members[place]).filter(is_cut_off).count() >= 3
}

/// How surely two surfaces have neither a step nor a crease between these points, from 0 to 1.
fn smoothness(level: &Level, [a, b]: [&Chart; 2], ends: [u32; 2]) -> f64 {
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
    let sine = ((0..low.dim()).map(slope).sum::<f64>() / (low.dim().max(2) - 1) as f64).sqrt().min(1.0);
    let noise = (a.noise.total + b.noise.total).sqrt();
    let turn = a.turn(&middle) + b.turn(&middle);
    // A crease must also be large beside the roughness around it, and beside the error of a bent chart at its edge.
    let crease =
        level.settings.crease_angle.unwrap_or(CREASE).to_radians().hypot(1.5 * noise / radius).hypot(0.5 * turn);
    let within = |value: f64, limit: f64| 1.0 / (1.0 + (value / limit).powi(8));
    let mut smooth = if crease >= 90f64.to_radians() { 1.0 } else { within(sine.asin(), crease) };
    // A flat face ends where the other leaves its plane, even without a crease, as at a fillet.
    for (face, other, end) in [(a, b, to), (b, a, from)] {
        let is_face = face.basis.degree == 1
            && face.dim() > 1
            && face.basis.normals() == 1
            && face.size >= level.neighbors()
            && other.dim() == face.dim();
        if is_face && level.settings.crease_angle.is_none() {
            let inward = radius / squared_distance(&other.centre, end).sqrt().max(radius);
            let inside = other.foot(
                &end.iter().zip(&other.centre).map(|(x, centre)| x + inward * (centre - x)).collect::<Vec<f64>>(),
            );
            smooth *= within(face.distance(&inside), EDGE * noise);
        }
    }
    smooth
        * within(
            dot(&step, &step).sqrt(),
            STEP * noise * (1.0 + 0.5 * turn * turn)
                + (0.15 + if level.settings.crease_angle.is_some() { sine } else { 0.0 }) * length,
        )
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
    // Every so many points tell as much of a large chart.
    let step = (members.len() / 2048).max(1);
    members.iter().step_by(step).map(crossing).sum::<f64>() * step as f64
}
