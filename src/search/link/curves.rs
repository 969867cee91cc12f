//! Seams between curves, which meet at their ends. A curve that ends where another begins is one curve, even across a gap, and
//! even if the two also cross or pass each other elsewhere.

use super::seam::STEP;
use crate::base::error::Result;
use crate::base::simd::dot;
use crate::data::labels::OUTLIER;
use crate::data::points::squared_distance;
use crate::search::charts::atlas::Atlas;
use crate::search::charts::chart::Chart;
use crate::search::prepare::level::{Level, WIDER};

/// The sharpest corner in one curve, in radians.
const SHARPEST: f64 = 2.0;
/// A smaller turn may be the error of two charts at their ends.
const CORNER: f64 = 0.5;
/// Two charts of one curve may overlap by this share of the shorter.
const OVERLAP: f64 = 1.5;
/// Ends that point a few degrees wrong move the middle of a bridge by this share of its length.
const BOW: f64 = 0.015;
/// A direction is measured over this share of a chart's length, or of its spacing.
const HEADING_RUN: f64 = 0.1;
/// Two extensions that meet may still be this share of the ends' offset apart.
const EXTENSION_ERROR: f64 = 0.05;
/// Ends may be offset by this share of the spacing, and this share of the gap, beyond their noise.
const SLACK_PER_SPACING: f64 = 0.05;
const SLACK_PER_GAP: f64 = 0.02;
/// Where points lie along the gap, the offset may grow by this share of the way that they cover.
const SLACK_PER_COVERED: f64 = 0.2;
/// Points along a gap shorten it to no less than this share.
const LEAST_EMPTY: f64 = 0.4;
/// A corner makes a gap count at most this many times, and this many more between evenly spaced points.
const CORNERED: f64 = 2.5;
const CORNERED_IF_EVEN: f64 = 4.0;
/// A bond weakens by this much for each squared radian of its corner.
const KINK_PRICE: f64 = 0.7;
/// The strength of a bond whose gap is just too wide for chance.
const ACROSS_A_HOLE: f64 = 0.2;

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

/// Two charts that meet end to end.
#[derive(Clone)]
pub(crate) struct Bond {
    pub charts: [u32; 2],
    pub tips: [u32; 2],
    /// How surely one runs on into the other, from 0 to 1.
    pub strength: f64,
    /// Of the bonds that an end could have, it gets the least doubtful.
    doubt: f64,
    /// Which end of either chart it uses.
    sides: [usize; 2],
}

/// Pairs of charts that meet end to end. Each end is in one at most.
pub(crate) fn bonds(level: &Level, atlas: &Atlas) -> Result<Vec<Bond>> {
    let ends = level.map(atlas.charts.len(), |chart, ()| ends_of(level, atlas, chart))?;
    // Clutter does not shorten an end's sight.
    let charted: usize = atlas.members.iter().map(Vec::len).sum();
    let sight = (WIDER * level.neighbors()).saturating_mul(level.len()) / charted.max(1);
    let offers = level.map(ends.len(), |chart, buffer: &mut Vec<u32>| {
        let mut offers = Vec::new();
        for end in &ends[chart] {
            let near = level.space.near(end.tip as usize, sight, buffer)?;
            let mut others: Vec<u32> = near.iter().map(|&point| atlas.chart_of[point as usize]).collect();
            others.sort_unstable();
            others.dedup();
            for other in others.into_iter().filter(|&other| other != OUTLIER && other as usize != chart) {
                offers
                    .extend(ends[other as usize].iter().filter_map(|theirs| end.runs_into(theirs, level, atlas, near)));
            }
        }
        Ok(offers)
    })?;
    let mut offers = offers.into_iter().collect::<Result<Vec<_>>>()?.concat();
    offers.sort_by(|a, b| a.doubt.total_cmp(&b.doubt));
    let mut used = vec![[false; 2]; ends.len()];
    offers.retain(|bond| {
        let ends = || bond.charts.into_iter().zip(bond.sides);
        let free = ends().all(|(chart, side)| !used[chart as usize][side]);
        ends().for_each(|(chart, side)| used[chart as usize][side] |= free);
        free
    });
    Ok(offers)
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
        let heading = unit(&chart.walk(&place, 0, -HEADING_RUN * sign * length), &place);
        End { chart: label, sign, tip, place, heading, length, spacing, variance: chart.noise.total, evenness }
    };
    vec![end(-1.0), end(1.0)]
}

impl End {
    /// The bond between the two, if they face each other. `near` are the points around this one.
    fn runs_into(&self, other: &Self, level: &Level, atlas: &Atlas, near: &[u32]) -> Option<Bond> {
        let charts = [self, other].map(|end| &atlas.charts[end.chart]);
        let (noise, shorter) = ((self.variance + other.variance).sqrt(), self.length.min(other.length));
        let spacing = self.spacing.max(other.spacing);
        // An arc meets its chord at equal angles, so the mean heading runs along the chord.
        let (turn, way) = (angle(&self.heading, &other.heading), unit(&other.heading, &self.heading));
        let gap = dot(&other.place, &way) - dot(&self.place, &way);
        if turn > SHARPEST || gap < -OVERLAP * shorter {
            return None;
        }
        // Across a gap the curves go on bending. What is left of the turn is a corner.
        let [ours, theirs] = [self, other].map(|end| {
            let ahead = |distance: f64| atlas.charts[end.chart].walk(&end.place, 0, end.sign * distance);
            unit(&ahead(0.5 * gap - HEADING_RUN * spacing), &ahead(0.5 * gap + HEADING_RUN * spacing))
        });
        let kink = turn.min(angle(&ours, &theirs));

        // A chart is least exact at its end, so the tips themselves and the two extensions have a say too.
        let off_chord =
            |a: &[f64], b: &[f64]| (squared_distance(a, b) - (dot(a, &way) - dot(b, &way)).powi(2)).max(0.0).sqrt();
        let middle: Vec<f64> = self.place.iter().zip(&other.place).map(|(a, b)| 0.5 * (a + b)).collect();
        let of_ends = off_chord(&self.place, &other.place);
        let extended =
            squared_distance(&charts[0].foot(&middle), &charts[1].foot(&middle)).sqrt() + EXTENSION_ERROR * of_ends;
        let aside = of_ends.min(extended).min(off_chord(level.row(self.tip), level.row(other.tip)));
        let slack = STEP * noise
            + SLACK_PER_SPACING * spacing
            + gap.max(0.0) * (SLACK_PER_GAP + STEP * noise / shorter + (0.5 * kink).tan());
        let distance = squared_distance(&self.place, &other.place).sqrt();
        if aside > slack + SLACK_PER_COVERED * distance {
            return None;
        }

        // The points in between may have gone to a curve that crosses, or be too few for a chart among clutter.
        let between = near.iter().filter_map(|&point| {
            let along = dot(level.row(point), &way) - dot(&self.place, &way);
            let is_on = |chart: &&Chart| chart.distance(level.row(point)) < 2.0 * noise;
            let is_on_bridge = || self.off_bridge(other, along / gap, level.row(point)) < 2.0 * noise + BOW * gap;
            (0.0 < along && along < gap && (charts.iter().any(is_on) || is_on_bridge())).then_some(along)
        });
        let mut stops: Vec<f64> = between.chain([0.0, distance]).collect();
        stops.sort_unstable_by(f64::total_cmp);
        let longest = stops.windows(2).map(|pair| pair[1] - pair[0]).fold(0.0, f64::max);
        if aside > slack + SLACK_PER_COVERED * (distance - longest) {
            return None;
        }
        // Round a corner a gap is a coincidence much sooner, most of all between evenly spaced points.
        let cornered =
            (1.0 + (kink / CORNER).powi(4)).min(CORNERED + CORNERED_IF_EVEN * self.evenness.max(other.evenness));
        let overlap = if gap < 0.0 { OVERLAP * shorter / (1.0 + (2.0 * kink / CORNER).powi(4)) } else { 0.0 };
        let empty = (longest.max(LEAST_EMPTY * distance) - 2.0 * noise - overlap).max(0.0);
        let surprise = empty * cornered / (spacing * level.widest_gap());
        let strength = if surprise <= 1.0 { 1.0 / (1.0 + KINK_PRICE * kink * kink) } else { ACROSS_A_HOLE / surprise };
        Some(Bond {
            charts: [self, other].map(|end| end.chart as u32),
            tips: [self.tip, other.tip],
            strength,
            doubt: 2.0 * ((aside / slack).powi(2) + kink) + surprise - gap.min(0.0) / shorter,
            sides: [self, other].map(|end| usize::from(end.sign > 0.0)),
        })
    }

    /// The distance of a point from the cubic that joins two ends smoothly, at a `share` of its way.
    fn off_bridge(&self, other: &Self, share: f64, point: &[f64]) -> f64 {
        let (chord, rest) = (squared_distance(&self.place, &other.place).sqrt(), 1.0 - share);
        let off = |column: usize| {
            let (from, to) = (self.place[column], other.place[column]);
            let bow = rest * (chord * self.heading[column] - (to - from))
                + share * (chord * other.heading[column] + (to - from));
            point[column] - (rest * from + share * to + share * rest * bow)
        };
        (0..point.len()).map(|column| off(column).powi(2)).sum::<f64>().sqrt()
    }
}

/// The angle by which a curve turns, from one heading to the reverse of another.
fn angle(out: &[f64], back: &[f64]) -> f64 {
    (-dot(out, back)).clamp(-1.0, 1.0).acos()
}

/// The unit vector, or zeros between equal points.
fn unit(from: &[f64], to: &[f64]) -> Vec<f64> {
    let length = squared_distance(from, to).sqrt().max(f64::MIN_POSITIVE);
    to.iter().zip(from).map(|(to, from)| (to - from) / length).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::fixtures::{close_lines, curves};

    #[test]
    fn ends_bond_along_their_own_line_and_not_across_to_the_next() {
        let (level, _) = close_lines();
        let atlas =
            curves(&level, 4, |point| if (94..106).contains(&point) { OUTLIER } else { point % 2 + 2 * (point / 100) });
        let mut pairs: Vec<[u32; 2]> = bonds(&level, &atlas)
            .unwrap()
            .into_iter()
            .filter(|bond| bond.strength > 0.9)
            .map(|bond| bond.charts)
            .collect();
        pairs.iter_mut().for_each(|pair| pair.sort_unstable());
        pairs.sort_unstable();
        assert_eq!(pairs, [[0, 2], [1, 3]]);
    }
}
