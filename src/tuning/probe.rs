//! The thickness of the surfaces, if there are any, from patches at a few points.

use crate::affinity::patches::{PatchSearch, Patches};
use crate::base::error::Result;
use crate::base::lanes::at;
use crate::base::progress::Monitor;
use crate::base::random;
use crate::base::sample::{median, spread};
use crate::geometry::sheet::Basis;
use crate::geometry::space::Space;
use crate::stages::settings::Settings;

/// Points at which patches are fitted.
const SITES: usize = 48;
/// The thickest patch, as a share of the median neighbourhood's radius. Each next is half as thick.
const THICKEST: f64 = 0.32;
const STEPS: usize = 13;
/// The search ends where the evidence has fallen to this share of its highest.
const FADED: f64 = 0.05;
/// A thinner peak counts from this share of the highest.
const RIVAL: f64 = 0.15;
/// A patch means nothing when a second one through the same point has this share of its evidence.
const AMBIGUOUS: f64 = 0.5;
/// Shares of a neighbourhood that one surface might hold.
const SHARES: [f32; 4] = [0.15, 0.4, 0.7, 0.97];

/// The thickness that suits one family of patches best.
#[derive(Clone, Copy, Debug)]
pub(super) struct Probe {
    pub patches: Patches,
    /// The log likelihood ratio of "a patch among clutter" to "clutter alone", for each neighbour.
    pub evidence: f64,
    /// The share of a neighbourhood that lies on the patch: a mean, weighted by the evidence.
    pub share: f64,
    /// The thickness over the median neighbourhood's radius.
    pub relative_thickness: f64,
    /// Whether a thicker patch of the same family has more evidence.
    pub inner: bool,
}

/// The thickness with the most evidence, and a thinner one if the evidence peaks again: two close
/// surfaces also look like one thick one.
pub(super) fn probe(
    space: &Space,
    basis: Basis,
    neighbors: usize,
    settings: &Settings,
    monitor: &Monitor,
) -> Result<Vec<Probe>> {
    let (mut sites, mut radii, mut buffer) = (Vec::new(), Vec::new(), Vec::new());
    for point in spread(space.len(), SITES) {
        radii.push(space.radius(point, neighbors, &mut buffer)?);
        sites.push((point, space.near(point, neighbors, &mut buffer)?.to_vec()));
    }
    let radius = median(&mut radii).max(space.floor);
    let mut search = PatchSearch::default();
    let mut try_thickness = |relative_thickness: f64| {
        let patches = Patches { basis, neighbors, thickness: relative_thickness * radius };
        let (mut total, mut share) = (0.0, 0.0);
        for (point, near) in &sites {
            patches.search(&mut search, &space.points, *point, near, &mut random::stream(settings.seed, *point as u64));
            search.measure_best(basis);
            let here = evidence(&search, &patches);
            (total, share) = (total + here.0, share + here.0 * f64::from(here.1));
        }
        let share = share / total.max(f64::MIN_POSITIVE);
        Probe { patches, evidence: total / (sites.len() * neighbors) as f64, share, relative_thickness, inner: false }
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
    let rises = |&step: &usize| step == 0 || curve[step].evidence > curve[step - 1].evidence;
    let thinnest = (0..curve.len()).rev().filter(rises).find(|&step| curve[step].evidence >= RIVAL * highest);
    let best = curve.iter().position(|probe| probe.evidence == highest);
    let mut steps: Vec<usize> = best.into_iter().chain(thinnest).collect();
    steps.dedup();
    let mut peaks: Vec<Probe> =
        steps.into_iter().map(|step| Probe { inner: Some(step) != best, ..curve[step] }).collect();
    if settings.dim.is_none() {
        for peak in &mut peaks {
            if second_evidence(space, &peak.patches, &sites, settings.seed) > AMBIGUOUS * peak.evidence {
                peak.evidence = 0.0;
            }
        }
    }
    Ok(peaks)
}

/// The evidence for a patch among the neighbours that the best one leaves. On a regular grid it is
/// as strong: the rows are no more a set of lines than the columns are.
fn second_evidence(space: &Space, patches: &Patches, sites: &[(usize, Vec<u32>)], seed: u64) -> f64 {
    let (mut search, mut total) = (PatchSearch::default(), 0.0);
    for (point, near) in sites {
        let mut random = random::stream(seed, *point as u64);
        patches.search(&mut search, &space.points, *point, near, &mut random);
        search.measure_best(patches.basis);
        let on_patch = (2.0 * patches.thickness / search.cloud.radius).powi(2) as f32;
        let rest: Vec<u32> = (0..near.len())
            .filter(|&place| at(&search.fitter.residuals, place) > on_patch)
            .map(|place| near[place])
            .collect();
        if rest.len() > patches.basis.terms() {
            patches.search(&mut search, &space.points, *point, &rest, &mut random);
            search.measure_best(patches.basis);
            total += evidence(&search, patches).0;
        }
    }
    total / (sites.len() * patches.neighbors) as f64
}

/// The log likelihood ratio at one point, less what fitting the patch's terms gains by chance, and
/// the share of the neighbours on the patch that gives it.
fn evidence(search: &PatchSearch, patches: &Patches) -> (f64, f32) {
    let relative = (patches.thickness / search.cloud.radius).clamp(1e-6, 1e3) as f32;
    // A Gaussian's peak density, over that of clutter in the middle of a ball.
    let peak = 0.8 / relative;
    let mut best = (0.0, 0.0);
    for share in SHARES {
        let ratio = |neighbor| {
            let square = at(&search.fitter.residuals, neighbor) / (relative * relative);
            f64::from(1.0 - share + if square < 20.0 { share * peak * (-square).exp() } else { 0.0 })
        };
        let gain: f64 = (0..search.cloud.len)
            .step_by(16)
            .map(|from| (from..search.cloud.len.min(from + 16)).map(ratio).product::<f64>().ln())
            .sum();
        let by_chance = (patches.basis.terms() - 1) as f64 * f64::from(1.0 + share * peak).ln();
        if gain - by_chance > best.0 {
            best = (gain - by_chance, share);
        }
    }
    best
}
