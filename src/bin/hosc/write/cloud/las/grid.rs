//! LAS holds a coordinate as a whole number of steps from an origin.

/// A little short of what 32 bits hold, which leaves room to round the origin.
const MAX_STEPS: f64 = 2e9;
const ORIGIN_STEPS: f64 = 1e6;
/// The exponent of the usual step, a millimetre.
const USUAL_STEP: i32 = -3;

pub struct Grid {
    pub origin: f64,
    pub step: f64,
    least: f64,
    greatest: f64,
}

impl Grid {
    /// The step is a power of ten: the first from the usual one down that loses nothing, or else
    /// the finest that spans the values.
    pub fn of(values: impl Iterator<Item = f64> + Clone) -> Self {
        let (least, greatest) = (values.clone().fold(f64::MAX, f64::min), values.clone().fold(f64::MIN, f64::max));
        let (middle, half) = (least.midpoint(greatest), greatest / 2.0 - least / 2.0);
        let with_step = |exponent: i32| {
            let step: f64 = format!("1e{exponent}").parse().expect("this is a number");
            let origin = (middle / (ORIGIN_STEPS * step)).round() * (ORIGIN_STEPS * step);
            let is_near = half > 0.0 && (origin - middle).abs() <= ORIGIN_STEPS * step;
            Self { origin: if is_near { origin } else { middle }, step, least, greatest }
        };
        let finest = if half > 0.0 { (half / MAX_STEPS).log10().ceil().max(-300.0) as i32 } else { USUAL_STEP };
        // What rounding does to a number of this size anyway.
        let slack = 4.0 * f64::EPSILON * least.abs().max(greatest.abs());
        let is_exact = |grid: &Self| {
            let slack = slack + 4.0 * f64::EPSILON * grid.origin.abs();
            values.clone().all(|value| (grid.rounded(value) - value).abs() <= slack)
        };
        (finest..=USUAL_STEP).rev().map(with_step).find(is_exact).unwrap_or_else(|| with_step(finest))
    }

    pub fn steps(&self, value: f64) -> i32 {
        ((value - self.origin) / self.step).round() as i32
    }

    /// The least and the greatest value as a reader will get them.
    pub fn ends(&self) -> [f64; 2] {
        [self.least, self.greatest].map(|value| self.rounded(value))
    }

    fn rounded(&self, value: f64) -> f64 {
        f64::from(self.steps(value)) * self.step + self.origin
    }
}
