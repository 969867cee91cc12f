//! The judge between the search's labels and a measure's: tuples drawn at random within their clusters.

use crate::affinity::measure::Measure;
use crate::affinity::probe::ROUNDING;
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::sample::spread;
use crate::data::labels::OUTLIER;
use crate::data::neighbors::Neighbors;
use crate::stages::job::Job;

/// Points at which the two partitions are compared, and the tuples drawn at each.
const SITES: usize = 500;
const DRAWS: usize = 16;
/// Tuples are clearly flatter when their mean length is less by this factor.
const CLEARLY: f64 = 2.0;
/// A partition is clearly flatter when it is so at this much more of the points than it is rougher.
const NOTABLE: f64 = 0.05;
/// The measure joins what the search parted when it objects at under this share of the borders' points,
const FEW: f64 = 0.1;
/// and least squares at over this share.
const MANY: f64 = 0.4;

/// The shares of some points at which a rival's clusters are clearly flatter, and clearly rougher.
struct Comparison {
    flatter: f64,
    rougher: f64,
}

/// How a rival's labels stand to those that were found.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Standing {
    /// Clearly flatter by the measure, or they join clusters over a bend that only least squares objects to.
    Better,
    /// As flat, wherever the two differ.
    AsFlat,
    /// Rougher at some of those places, or there are none.
    Worse,
}

pub(super) fn judge(job: Job, measure: Measure, table: &Neighbors, found: &[u32], rival: &[u32]) -> Result<Standing> {
    let labelled = |point: usize| found[point] != OUTLIER && rival[point] != OUTLIER;
    let near = |point: usize| table.of(point).iter().map(|&other| other as usize).filter(|&other| labelled(other));
    let is_disputed = |&point: &usize| {
        labelled(point) && near(point).any(|other| (found[other] == found[point]) != (rival[other] == rival[point]))
    };
    let disputed: Vec<usize> = (0..found.len()).filter(is_disputed).collect();
    let sites: Vec<usize> = spread(disputed.len(), SITES).map(|place| disputed[place]).collect();

    let roughness = |measure: Measure, labels: &[u32], site: usize| {
        let mut members: Vec<usize> = [site].into_iter().chain(near(site)).collect();
        // A cluster too small to fill a tuple earns nothing.
        if members.iter().filter(|&&member| labels[member] == labels[site]).count() >= measure.order {
            members.retain(|&member| labels[member] == labels[site]);
        }
        let lengths = measure.drawn(&members, DRAWS, job.settings.seed)?;
        job.monitor.check().map(|()| ROUNDING + lengths.iter().sum::<f64>() / lengths.len().max(1) as f64)
    };
    let compare = |measure: Measure| -> Result<Comparison> {
        let ratio = |&site: &usize| Ok(roughness(measure, found, site)? / roughness(measure, rival, site)?);
        let ratios = parallel::try_map(&sites, ratio)?;
        let share = |holds: fn(&&f64) -> bool| ratios.iter().filter(holds).count() as f64 / sites.len().max(1) as f64;
        Ok(Comparison { flatter: share(|&&ratio| ratio > CLEARLY), rougher: share(|&&ratio| ratio < CLEARLY.recip()) })
    };
    let Comparison { flatter, rougher } = compare(measure)?;
    Ok(if (flatter - rougher) * disputed.len() as f64 > NOTABLE * found.len() as f64 {
        Standing::Better
    } else if sites.is_empty() || rougher >= FEW {
        Standing::Worse
    } else if compare(measure.least_squares())?.rougher > MANY {
        Standing::Better
    } else {
        Standing::AsFlat
    })
}
