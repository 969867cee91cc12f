//! A hanging wire: a hyperbolic cosine above a line on the map. Wind swings it aside, the more where it sags more.

use ndarray::ArrayView2;

use super::least_squares::{Adjustable, Equations};
use super::round::LEAST_BEND;
use super::sample::{Weighted, WeightedSample};
use super::vector::{Vector, dot, first, length, moved, turn_up, unit};

/// A parabola is nearly the catenary, so a few steps finish it.
const STEPS: usize = 6;
/// The curve is followed to this many times its radius from its vertex, where it is upright to within rounding.
const STEEPEST: f64 = 20.0;
/// Each step towards a far point's foot covers half a radius or more, so these many reach any.
const FOOT_STEPS: usize = 4 * STEEPEST as usize;
/// A step along the tangent of under this share of the distance, or of the radius, finds the foot well enough.
const SETTLED: f64 = 1e-4;
/// The tangent of the widest swing, 45°. Without a limit, any level bend would be a wire.
const WIDEST_SWING: f64 = 1.0;

/// The height of a wire along its line on the map. It is held at a place on the wire and not at the vertex, which on a
/// taut wire may be very far away.
#[derive(Clone, Copy)]
struct Profile {
    /// At 0.
    height: f64,
    /// The slope at 0 is the hyperbolic sine of this.
    phase: f64,
    /// The curvature at the vertex.
    bend: f64,
}

impl Profile {
    fn phase_at(&self, along: f64) -> f64 {
        (self.phase + self.bend * along).clamp(-STEEPEST, STEEPEST)
    }

    /// The height and the slope.
    fn at(&self, along: f64) -> [f64; 2] {
        // The difference of two cosines as a product, which loses no digits.
        let rise = 2.0 * self.phase_at(0.5 * along).sinh() * (0.5 * self.bend * along).sinh() / self.bend;
        [self.height + rise, self.phase_at(along).sinh()]
    }

    /// How far the wire has left its tangent at 0.
    fn lift(&self, along: f64) -> f64 {
        self.at(along)[0] - self.height - along * self.phase.sinh()
    }

    fn place_of(&self, phase: f64) -> f64 {
        (phase - self.phase) / self.bend
    }

    /// The nearest place and its distance, by Newton's steps.
    fn nearest(&self, [along, height]: [f64; 2]) -> (f64, f64) {
        let (mut foot, mut distance) = (along, f64::INFINITY);
        for _ in 0..FOOT_STEPS {
            foot = foot.max(self.place_of(-STEEPEST)).min(self.place_of(STEEPEST));
            let [own, slope] = self.at(foot);
            let (offset, stretch) = ([along - foot, height - own], length([1.0, slope]));
            let step = dot(offset, [1.0, slope]) / (stretch * (stretch + self.bend * (-offset[1]).max(0.0)));
            distance = length(offset);
            if step.abs() * stretch * self.bend <= SETTLED * (distance * self.bend).min(1.0).sqrt() {
                return (foot, dot(offset, [-slope, 1.0]).abs() / stretch);
            }
            foot += step;
        }
        (foot, distance)
    }
}

impl Adjustable<2, 3> for Profile {
    /// The slopes are those of a parabola, which is enough to find the way.
    fn residuals(&self, [along, height]: [f64; 2], mut each: impl FnMut(f64, [f64; 3])) {
        let ([own, slope], rate) = (self.at(along), self.phase_at(0.5 * along).cosh());
        let stretch = length([1.0, slope]);
        each((own - height) / stretch, [1.0, rate * along, 0.5 * rate * along * along].map(|x| x / stretch));
    }

    fn stepped(&self, step: [f64; 3]) -> Self {
        let phase = (self.phase + step[1]).clamp(-STEEPEST, STEEPEST);
        Self { height: self.height + step[0], phase, bend: (self.bend + step[2]).max(LEAST_BEND) }
    }
}

/// A point on it, its unit direction on the map and its slope there, its radius at the vertex, and its swing.
pub(super) fn fit(points: ArrayView2<f64>, weights: &[f64]) -> Option<Vec<f64>> {
    let sample = WeightedSample::<3>::new(points, weights)?;
    let on_map = sample.points.iter().map(|point| Weighted { at: first::<2>(&point.at), weight: point.weight });
    let mut heading = WeightedSample::of(on_map.collect())?.axes()?[0];
    turn_up(&mut heading);
    let seen = |heading: [f64; 2], value: &dyn Fn(Vector) -> f64| -> Vec<Weighted<2>> {
        let seen =
            |&Weighted { at, weight }: &Weighted<3>| Weighted { at: [dot(first(&at), heading), value(at)], weight };
        sample.points.iter().map(seen).collect()
    };
    // No wire arches. Points that do get a taut one.
    let [height, slope, bend] = parabola(&seen(heading, &|at| at[2]), [0.0, f64::MAX]);
    let left = [-heading[1], heading[0]];
    let from_above = seen(heading, &|at| dot(first(&at), left));
    let [aside, turn, bow] = parabola(&from_above, [-WIDEST_SWING * bend, WIDEST_SWING * bend]);

    let heading = unit(moved(heading, turn, left));
    let start = Profile { height, phase: slope.asinh(), bend: (bend / slope.hypot(1.0)).max(LEAST_BEND) };
    let Profile { height, phase, bend: least } = start.adjusted(&seen(heading, &|at| at[2]), STEPS);
    let origin = sample.outer([-aside * heading[1], aside * heading[0], height]);
    Some([&origin[..], &heading, &[phase.sinh(), sample.scale / least, bow / bend.max(LEAST_BEND)]].concat())
}

/// The value, slope and second derivative at 0 of the best parabola whose second derivative is within these bounds.
fn parabola(points: &[Weighted<2>], [least, most]: [f64; 2]) -> [f64; 3] {
    let (mut free, mut rest) = (Equations::new(), Equations::new());
    points.iter().for_each(|&Weighted { at: [x, y], weight }| free.add(weight, [1.0, x, 0.5 * x * x], y));
    let bend = free.solve(0.0)[2].max(least).min(most);
    points.iter().for_each(|&Weighted { at: [x, y], weight }| rest.add(weight, [1.0, x], y - 0.5 * bend * x * x));
    let [value, slope] = rest.solve(0.0);
    [value, slope, bend]
}

/// A catenary in the caller's units. A *place* is a distance along its line on the map.
pub(super) struct Wire {
    origin: [f64; 2],
    heading: [f64; 2],
    profile: Profile,
    /// How far it leaves the line to the left, for each unit of lift.
    swing: f64,
}

impl Wire {
    pub(super) fn new(parameters: &[f64]) -> Self {
        let [x, y, height, east, north, slope, radius, swing] = first(parameters);
        let profile = Profile { height, phase: slope.asinh(), bend: radius.recip() };
        Self { origin: [x, y], heading: [east, north], profile, swing }
    }

    /// Along the line, and to its side.
    fn on_map(&self, point: &[f64]) -> [f64; 2] {
        let (offset, [east, north]) = ([point[0] - self.origin[0], point[1] - self.origin[1]], self.heading);
        [dot(offset, [east, north]), dot(offset, [-north, east])]
    }

    pub(super) fn place(&self, point: &[f64]) -> f64 {
        self.on_map(point)[0]
    }

    pub(super) fn distance(&self, point: &[f64]) -> f64 {
        let [along, aside] = self.on_map(point);
        let (foot, in_profile) = self.profile.nearest([along, point[2]]);
        // Exact in still air. A swung wire leaves the line so slowly that this is as good.
        length([aside - self.swing * self.profile.lift(foot), in_profile])
    }

    pub(super) fn at(&self, place: f64) -> Vector {
        let ([east, north], aside) = (self.heading, self.swing * self.profile.lift(place));
        let [x, y] = moved(moved(self.origin, place, [east, north]), aside, [-north, east]);
        [x, y, self.profile.at(place)[0]]
    }

    /// The place between two others, ascending, whose slope is nearest to this one.
    pub(super) fn place_of_slope(&self, slope: f64, [from, to]: [f64; 2]) -> f64 {
        self.profile.place_of(slope.asinh()).max(from).min(to)
    }

    /// The most that it hangs under the chord between two places, measured upright.
    pub(super) fn sag(&self, span @ [from, to]: [f64; 2]) -> f64 {
        let height = |place: f64| self.profile.at(place)[0];
        let slope = (height(to) - height(from)) / (to - from).max(f64::MIN_POSITIVE);
        let deepest = self.place_of_slope(slope, span);
        (height(from) + slope * (deepest - from) - height(deepest)).max(0.0)
    }
}
