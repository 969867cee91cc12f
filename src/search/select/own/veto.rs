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
/// Of the points at which the partitions differ, the share that may be chance, and the share that settles it.
const FEW: f64 = 0.1;
const MANY: f64 = 0.4;

/// How many times as flat a rival's cluster is at one point.
struct Gain {
    by_measure: f64,
    by_least_squares: f64,
    /// Whether the cluster that was found is rougher there by the measure than by least squares.
    is_seen_by_measure: bool,
}

/// How a rival's labels stand to those that were found.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Standing {
    /// Clearly flatter by the measure, or they join clusters over a bend that only least squares objects to.
    Better,
    /// Many of the places where they differ are at a step that only the measure sees, however few those are.
    FindsSteps,
    /// As flat, wherever the two differ.
    AsFlat,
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
    let gains = parallel::try_map(&sites, |&site| {
        let (own, plain) = (roughness(measure, found, site)?, roughness(measure.least_squares(), found, site)?);
        Ok(Gain {
            by_measure: own / roughness(measure, rival, site)?,
            by_least_squares: plain / roughness(measure.least_squares(), rival, site)?,
            is_seen_by_measure: own > plain,
        })
    })?;
    let share = |holds: fn(&&Gain) -> bool| gains.iter().filter(holds).count() as f64 / sites.len().max(1) as f64;
    let flatter = share(|gain| gain.by_measure > CLEARLY);
    let rougher = share(|gain| gain.by_measure < CLEARLY.recip());
    let bends = share(|gain| gain.by_least_squares < CLEARLY.recip());
    // A step lies in the midst of the neighbourhoods around it. Only a few reach across a gap.
    // Cutting a smooth curve anywhere makes its tuples shorter. That flatters least squares, and a fit
    // of higher degree by up to the square.
    let steps =
        share(|gain| gain.is_seen_by_measure && gain.by_measure > CLEARLY * gain.by_least_squares.max(1.0).powi(2));

    Ok(if (flatter - rougher) * disputed.len() as f64 > NOTABLE * found.len() as f64 || rougher < FEW && bends > MANY {
        Standing::Better
    } else if rougher >= FEW {
        Standing::Worse
    } else if steps > MANY && 2 * disputed.len() >= table.count() {
        Standing::FindsSteps
    } else {
        Standing::AsFlat
    })
}
