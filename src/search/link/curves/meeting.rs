//! Whether one end of a curve runs into another. [`End::runs_into`] asks five questions in turn.

use super::end::{End, turn_between, unit};
use crate::base::simd::dot;
use crate::data::points::squared_distance;
use crate::search::link::seam::STEP;
use crate::search::link::sheets::{least_crease, within};
use crate::search::prepare::level::{Level, widest_gap};

/// The sharpest corner in one curve, in radians. Sharper ones are two curves that end at one place.
const SHARPEST: f64 = 2.0;
/// A smaller kink may be the error of two charts at their ends.
const CORNER: f64 = 0.5;
/// Two charts of one curve may overlap by this share of the shorter, since each takes the points that suit it.
const OVERLAP: f64 = 1.5;
/// Even without noise, an end's heading is wrong by about this many radians.
const HEADING_ERROR: f64 = 0.04;
/// A corner makes a gap count at most this many times, and this many more between evenly spaced points, where
/// chance leaves no gaps. Without the second, tracks that end near each other are joined.
const CORNERED: f64 = 2.5;
const CORNERED_IF_EVEN: f64 = 40.0;
/// Ends that aim at each other within this many radians seldom do so by chance.
const TRUE_AIM: f64 = 0.25;
/// A hole's share of its charts' mean length, times its surprise, is under this.
const LONGEST_HOLE: f64 = 0.6;
/// The strength of a bond whose gap is just too wide for chance: too weak to join, but first in line for a given K.
const TOO_WIDE: f64 = 0.2;

/// Two charts that meet end to end.
#[derive(Clone)]
pub(crate) struct Bond {
    pub charts: [u32; 2],
    pub tips: [u32; 2],
    /// How surely one runs on into the other, from 0 to 1.
    pub strength: f64,
    /// For a bond across a hole, which holds only if it has no rival: the strength that is left if it has one.
    pub(super) strength_if_rivalled: Option<f64>,
    /// Of the bonds that an end could have, it gets the least doubtful.
    pub(super) doubt: f64,
    /// The numbers of the two ends.
    pub(super) ends: [usize; 2],
}

/// Two ends that face each other.
struct Meeting<'a> {
    ours: &'a End<'a>,
    theirs: &'a End<'a>,
    /// The mean of their headings. An arc meets its chord at equal angles, so one smooth curve crosses the gap this way.
    way: Vec<f64>,
    /// How far apart they are along the `way`. It is negative where they overlap.
    gap: f64,
    distance: f64,
    /// The deviation of the two charts together, and the length of the shorter.
    noise: f64,
    shorter: f64,
}

impl End<'_> {
    /// The bond between the two, if there can be one. `near` are the points around this one.
    pub(super) fn runs_into(&self, other: &Self, level: &Level, near: &[u32]) -> Option<Bond> {
        // 1. Do they face each other?
        let meeting = Meeting::of(self, other)?;
        // 2. Are they in line?
        let (kink, offset) = (meeting.kink(), meeting.offset(level));
        let misalignment = offset / meeting.allowed_offset(kink);
        if misalignment > 1.0 {
            return None;
        }
        // 3. Could chance have left the gap?
        let surprise = meeting.surprise(level, near, kink);
        let by_chance = if surprise <= 1.0 { 1.0 } else { TOO_WIDE / surprise };
        // 4. If not, is it plainly a hole in one curve?
        let is_hole = surprise > 1.0 && meeting.is_hole(kink, offset, surprise);
        // 5. Does the user part curves at such a corner?
        let uncreased = meeting.uncreased(level, kink);
        Some(Bond {
            charts: [self.label(), other.label()],
            tips: [self.tip, other.tip],
            strength: uncreased * if is_hole { 1.0 } else { by_chance },
            strength_if_rivalled: is_hole.then_some(uncreased * by_chance),
            doubt: 2.0 * (misalignment.powi(2) + kink) + surprise + meeting.remoteness(level),
            ends: [self.number, other.number],
        })
    }
}

impl<'a> Meeting<'a> {
    fn of(ours: &'a End<'a>, theirs: &'a End<'a>) -> Option<Self> {
        let way = unit(&theirs.heading, &ours.heading);
        let gap = dot(&theirs.place, &way) - dot(&ours.place, &way);
        let distance = squared_distance(&ours.place, &theirs.place).sqrt();
        let noise = (ours.chart.noise.total + theirs.chart.noise.total).sqrt();
        let shorter = ours.length.min(theirs.length);
        let is_facing = turn_between(&ours.heading, &theirs.heading) <= SHARPEST && gap >= -OVERLAP * shorter;
        is_facing.then_some(Self { ours, theirs, way, gap, distance, noise, shorter })
    }

    /// The turn that is left if both curves go on bending to the middle of the gap, or straight if that leaves less.
    fn kink(&self) -> f64 {
        let [ours, theirs] = [self.ours, self.theirs].map(|end| end.heading_after(0.5 * self.gap));
        turn_between(&ours, &theirs).min(turn_between(&self.ours.heading, &self.theirs.heading))
    }

    /// How far one end is to the side of the other. A chart is least exact at its end, so the tips themselves count too.
    fn offset(&self, level: &Level) -> f64 {
        let sideways = |a: &[f64], b: &[f64]| {
            let along = dot(a, &self.way) - dot(b, &self.way);
            (squared_distance(a, b) - along * along).max(0.0).sqrt()
        };
        let of_tips = sideways(level.row(self.ours.tip), level.row(self.theirs.tip));
        let of_charts = sideways(&self.ours.place, &self.theirs.place);
        if self.run_side_by_side() { of_charts } else { of_charts.min(of_tips) }
    }

    /// A step in the noise, and what a wrong heading or a corner off the middle adds across the gap.
    fn allowed_offset(&self, kink: f64) -> f64 {
        let slope = HEADING_ERROR + STEP * self.noise / self.shorter + (0.5 * kink).tan();
        // Side by side, only the noise in the direction of the step can explain it.
        let directions = if self.run_side_by_side() { self.ours.chart.basis.normals() as f64 } else { 1.0 };
        STEP * self.noise / directions.sqrt() + slope * self.gap.max(self.spacing())
    }

    fn run_side_by_side(&self) -> bool {
        -2.0 * self.gap > self.shorter
    }

    /// How far the ends are from just touching. The nearest end goes first, or a bond would leap over a short chart.
    fn remoteness(&self, level: &Level) -> f64 {
        if self.gap < 0.0 { -self.gap / self.shorter } else { self.gap / (self.spacing() * widest_gap(level.len())) }
    }

    fn spacing(&self) -> f64 {
        self.ours.spacing.max(self.theirs.spacing)
    }

    /// The longest empty stretch over the longest that chance leaves. Round a corner, it is a coincidence much sooner.
    fn surprise(&self, level: &Level, near: &[u32], kink: f64) -> f64 {
        let evenness = self.ours.evenness.max(self.theirs.evenness);
        let cornered = (1.0 + (kink / CORNER).powi(4)).min(CORNERED + CORNERED_IF_EVEN * evenness.powi(2));
        // Two charts that run along each other leave nothing empty.
        if self.gap < 0.0 && kink < 0.5 * CORNER {
            return 0.0;
        }
        self.longest_empty(level, near) * cornered / (self.spacing() * widest_gap(level.len()))
    }

    /// The points in the gap may have gone to a curve that crosses, or be too few for a chart among clutter.
    fn longest_empty(&self, level: &Level, near: &[u32]) -> f64 {
        let reach = 2.0 * self.noise + 0.5 * HEADING_ERROR * self.gap;
        let stop = |&point: &u32| {
            let along = dot(level.row(point), &self.way) - dot(&self.ours.place, &self.way);
            let is_between = 0.0 < along && along < self.gap;
            (is_between && self.off_bridge(along / self.gap, level.row(point)) < reach).then_some(along)
        };
        let mut stops: Vec<f64> = near.iter().filter_map(stop).chain([0.0, self.distance]).collect();
        stops.sort_unstable_by(f64::total_cmp);
        let longest = stops.windows(2).map(|pair| pair[1] - pair[0]).fold(0.0, f64::max);
        (longest - 2.0 * self.noise).max(0.0)
    }

    /// The distance of a point from the cubic that joins the ends smoothly, at a `share` of its way.
    fn off_bridge(&self, share: f64, point: &[f64]) -> f64 {
        let rest = 1.0 - share;
        let off = |column: usize| {
            let (from, to) = (self.ours.place[column], self.theirs.place[column]);
            let bow = rest * (self.distance * self.ours.heading[column] - (to - from))
                + share * (self.distance * self.theirs.heading[column] + (to - from));
            point[column] - (rest * from + share * to + share * rest * bow)
        };
        (0..point.len()).map(|column| off(column).powi(2)).sum::<f64>().sqrt()
    }

    /// Whether the ends aim truly at each other, noise included, across a gap that is short beside
    /// their charts. The less that chance explains it, the shorter it must be, so dashes stay apart.
    fn is_hole(&self, kink: f64, offset: f64, surprise: f64) -> bool {
        let aim = ((offset + STEP * self.noise) / self.distance).hypot(kink);
        aim < TRUE_AIM && surprise * self.distance < LONGEST_HOLE * 0.5 * (self.ours.length + self.theirs.length)
    }

    /// How surely the kink is under `crease_angle`, from 0 to 1. Without one, a curve goes on round its corners.
    fn uncreased(&self, level: &Level, kink: f64) -> f64 {
        if level.settings.crease_angle.is_none() {
            return 1.0;
        }
        let turn = self.ours.chart.turn(&self.ours.place) + self.theirs.chart.turn(&self.theirs.place);
        within(kink, least_crease(level, turn))
    }
}
