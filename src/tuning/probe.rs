//! The thickness of the surfaces, if there are any, from patches at a few points.

use crate::affinity::patches::{PatchSearch, Patches};
use crate::error::Result;
use crate::progress::Monitor;
use crate::random;
use crate::sheet::Shape;
use crate::sheet::lanes::at;
use crate::space::{Space, median, spread};

/// Points at which patches are fitted.
const SITES: usize = 48;
/// The thickest patch, as a share of the median neighbourhood's radius. Each next is half as thick.
const THICKEST: f64 = 0.32;
const STEPS: usize = 13;
/// The search ends where the evidence has fallen to this share of its highest.
const FADED: f64 = 0.15;
/// A peak counts from this share of the highest.
const RIVAL: f64 = 0.4;
/// Shares of a neighbourhood that one surface might hold.
const SHARES: [f32; 4] = [0.15, 0.4, 0.7, 0.97];

/// The thickness that suits one family of patches best.
#[derive(Clone, Copy, Debug)]
pub(super) struct Probe {
    pub patches: Patches,
    /// The log likelihood ratio of "a patch among clutter" to "clutter alone", for each neighbour.
    pub evidence: f64,
    /// The thickness over the median neighbourhood's radius.
    pub relative_thickness: f64,
}

/// Thins the patches until they explain the neighbourhoods less well than before.
pub(super) fn probe(
    space: &Space,
    shape: Shape,
    neighbors: usize,
    seed: u64,
    monitor: &Monitor,
) -> Result<Probe> {
    let (mut sites, mut radii, mut buffer) = (Vec::new(), Vec::new(), Vec::new());
    for point in spread(space.len(), SITES) {
        radii.push(space.radius(point, neighbors, &mut buffer)?);
        sites.push((point, space.near(point, neighbors, &mut buffer)?.to_vec()));
    }
    let radius = median(&mut radii).max(space.floor);
    let mut search = PatchSearch::default();
    let mut try_thickness = |relative_thickness: f64| {
        let patches = Patches {
            shape,
            neighbors,
            thickness: relative_thickness * radius,
        };
        let mut total = 0.0;
        for (point, near) in &sites {
            patches.search(
                &mut search,
                &space.points,
                *point,
                near,
                &mut random::stream(seed, *point as u64),
            );
            search.measure_best(shape);
            total += evidence(&search, &patches);
        }
        Probe {
            patches,
            evidence: total / (sites.len() * neighbors) as f64,
            relative_thickness,
        }
    };
    let (mut curve, mut highest) = (Vec::new(), 0.0f64);
    for step in 0..STEPS {
        monitor.check()?;
        let next = try_thickness(THICKEST / f64::from(1 << step));
        highest = highest.max(next.evidence);
        curve.push(next);
        if step >= 4 && next.evidence <= FADED * highest {
            break;
        }
    }
    // The thinnest peak, since two close surfaces also look like one thick one.
    let is_peak = |&step: &usize| {
        curve[step].evidence >= RIVAL * highest
            && (step == 0 || curve[step].evidence > curve[step - 1].evidence)
    };
    Ok(curve[(0..curve.len()).rev().find(is_peak).unwrap_or(0)])
}

/// The log likelihood ratio at one point, less what fitting the patch's terms gains by chance.
fn evidence(search: &PatchSearch, patches: &Patches) -> f64 {
    let relative = (patches.thickness / search.cloud.radius).clamp(1e-6, 1e3) as f32;
    // A Gaussian's peak density, over that of clutter in the middle of a ball.
    let peak = 0.8 / relative;
    let mut best = 0.0f64;
    for share in SHARES {
        let ratio = |neighbor| {
            let square = at(&search.fitter.residuals, neighbor) / (relative * relative);
            f64::from(
                1.0 - share
                    + if square < 20.0 {
                        share * peak * (-square).exp()
                    } else {
                        0.0
                    },
            )
        };
        let gain: f64 = (0..search.cloud.len)
            .step_by(16)
            .map(|from| {
                (from..search.cloud.len.min(from + 16))
                    .map(ratio)
                    .product::<f64>()
                    .ln()
            })
            .sum();
        let by_chance = (patches.shape.terms() - 1) as f64 * f64::from(1.0 + share * peak).ln();
        best = best.max(gain - by_chance);
    }
    best
}
