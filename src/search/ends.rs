//! The ends of curves. A curve that ends where another begins is one curve, even across a gap, and
//! even if the two also cross or pass each other elsewhere.

use super::atlas::{Atlas, map_charts};
use super::level::Level;
use crate::base::error::Result;
use crate::base::simd::dot;
use crate::data::labels::OUTLIER;
use crate::data::points::squared_distance;

/// An end looks for another among this many times the usual neighbours.
const REACH: usize = 6;
/// Chance leaves a gap of about log N spacings in a curve, and seldom this many more.
const GAP_MARGIN: f64 = 5.0;
/// The sharpest corner in one curve, in radians.
const SHARPEST: f64 = 2.0;

struct End {
    chart: usize,
    /// The way along its tangent that leads out of the chart.
    sign: f64,
    tip: u32,
    place: Vec<f64>,
    /// The unit vector along which the curve would go on.
    heading: Vec<f64>,
    /// The length of its chart, the mean distance between the points, and their variance across.
    length: f64,
    spacing: f64,
    variance: f64,
    /// From 0 for points at random to 1 for evenly spaced ones.
    evenness: f64,
}

/// Pairs of charts that meet end to end, with the bond's strength and the two tips. Each end is in one at most.
pub(super) fn bonds(level: &Level, atlas: &Atlas) -> Result<Vec<([u32; 2], f64, [u32; 2])>> {
    let ends = map_charts(level, atlas.charts.len(), |chart, ()| ends_of(level, atlas, chart))?;
    let offers = map_charts(level, ends.len(), |chart, buffer: &mut Vec<u32>| {
        let mut offers = Vec::new();
        for (side, end) in ends[chart].iter().enumerate() {
            let near = level.space.near(end.tip as usize, REACH * level.neighbors(), buffer)?.iter();
            let mut others: Vec<u32> = near.map(|&point| atlas.chart_of[point as usize]).collect();
            others.sort_unstable();
            others.dedup();
            for other in others.into_iter().filter(|&other| other != OUTLIER && other as usize != chart) {
                for (facing, theirs) in ends[other as usize].iter().enumerate() {
                    let rated = end.runs_into(theirs, atlas, level.ln_len + super::tune("GAP", GAP_MARGIN));
                    offers.extend(rated.map(|(doubt, bond)| (doubt, bond, [(chart, side), (other as usize, facing)])));
                }
            }
        }
        Ok(offers)
    })?;
    let mut offers = offers.into_iter().collect::<Result<Vec<_>>>()?.concat();
    offers.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut used = vec![[false; 2]; ends.len()];
    offers.retain(|(_, _, pair)| {
        let free = pair.iter().all(|&(chart, side)| !used[chart][side]);
        pair.iter().for_each(|&(chart, side)| used[chart][side] |= free);
        free
    });
    let tip = |(chart, side): (usize, usize)| ends[chart][side].tip;
    Ok(offers.into_iter().map(|(_, bond, pair)| (pair.map(|end| end.0 as u32), bond, pair.map(tip))).collect())
}

/// Two for a thin curve, and none for anything else.
fn ends_of(level: &Level, atlas: &Atlas, label: usize) -> Vec<End> {
    let chart = &atlas.charts[label];
    if chart.dim() != 1 {
        return Vec::new();
    }
    let places = atlas.members[label].iter().map(|&point| (chart.along(0, level.row(point)), point));
    let outermost = |sign: f64| places.clone().max_by(|a, b| (sign * a.0).total_cmp(&(sign * b.0))).unwrap_or_default();
    let length = (outermost(1.0).0 - outermost(-1.0).0).max(level.space.floor);
    let mut sorted: Vec<f64> = places.clone().map(|place| place.0).collect();
    sorted.sort_unstable_by(f64::total_cmp);
    let spacing = length / (chart.size - 1) as f64;
    // At random, a gap differs from the mean by 2 / e of it.
    let uneven: f64 = sorted.windows(2).map(|pair| (pair[1] - pair[0] - spacing).abs()).sum();
    let evenness = (1.0 - 0.5 * std::f64::consts::E * uneven / length).max(0.0);
    let end = |sign: f64| {
        let tip = outermost(sign).1;
        let place = chart.foot(level.row(tip));
        let heading = unit(&chart.walk(&place, 0, -0.1 * sign * length), &place);
        End { chart: label, sign, tip, place, heading, length, spacing, variance: chart.noise.total, evenness }
    };
    vec![end(-1.0), end(1.0)]
}

impl End {
    /// How doubtful it is that the two are one curve, and the strength of their bond, if they face
    /// each other. `widest` is the widest gap that chance leaves, in spacings.
    fn runs_into(&self, other: &Self, atlas: &Atlas, widest: f64) -> Option<(f64, f64)> {
        let turn = (-dot(&self.heading, &other.heading)).clamp(-1.0, 1.0).acos();
        // An arc meets its chord at equal angles, so the mean heading runs along the chord.
        let way = unit(&other.heading, &self.heading);
        let gap = dot(&other.place, &way) - dot(&self.place, &way);
        let charts = [self, other].map(|end| &atlas.charts[end.chart]);
        let middle: Vec<f64> = self.place.iter().zip(&other.place).map(|(a, b)| 0.5 * (a + b)).collect();
        let distance = squared_distance(&self.place, &other.place).sqrt();
        let off_chord = (distance * distance - gap * gap).max(0.0).sqrt();
        let aside = off_chord
            .min(squared_distance(&charts[0].foot(&middle), &charts[1].foot(&middle)).sqrt() + 0.05 * off_chord);
        let (noise, shorter) = ((self.variance + other.variance).sqrt(), self.length.min(other.length));
        let spacing = self.spacing.max(other.spacing);
        let slack = 3.0 * noise + 0.1 * spacing + gap.max(0.0) * (0.02 + (0.5 * turn).tan() + 3.0 * noise / shorter);
        if turn > SHARPEST || aside > slack || gap < -0.7 * shorter {
            return None;
        }
        // Across a gap the curves go on bending. What is left of the turn is a corner, and round a
        // corner a gap is a coincidence much sooner.
        let [ours, theirs] = [self, other].map(|end| {
            let ahead = |distance: f64| atlas.charts[end.chart].walk(&end.place, 0, end.sign * distance);
            unit(&ahead(0.5 * gap - 0.1 * spacing), &ahead(0.5 * gap + 0.1 * spacing))
        });
        let kink = turn.min((-dot(&ours, &theirs)).clamp(-1.0, 1.0).acos());
        let cornered = (1.0 + (kink / super::tune("KINK", 0.3)).powi(2))
            .min(super::tune("CORNER", 1.5) + 4.0 * self.evenness.max(other.evenness));
        let overlap = if gap < 0.0 { 0.5 * shorter / (1.0 + (kink / 0.3).powi(4)) } else { 0.0 };
        let empty = (distance - 2.0 * noise - overlap).max(0.0);
        let surprise = empty / (spacing * widest) * cornered;
        let bond = if surprise <= 1.0 { 1.0 / (1.0 + 0.7 * kink * kink) } else { 0.2 / surprise };
        Some((
            2.0 * (aside / (3.0 * noise + 0.1 * spacing + 0.1 * gap.abs())).powi(2).ln_1p()
                + 4.0 * kink
                + 3.0 * surprise,
            bond,
        ))
    }
}

/// The unit vector, or zeros between equal points.
fn unit(from: &[f64], to: &[f64]) -> Vec<f64> {
    let length = squared_distance(from, to).sqrt().max(f64::MIN_POSITIVE);
    to.iter().zip(from).map(|(to, from)| (to - from) / length).collect()
}
