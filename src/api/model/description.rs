//! What the clusters' densities say: confidence, and the labels of new points.

use super::fit::{Fit, PointSource};
use crate::api::pipeline::Solved;
use crate::base::error::Result;
use crate::base::options::Outliers;
use crate::base::progress::Monitor;
use crate::base::sample::{median, spread};
use crate::data::labels::OUTLIER;
use crate::data::points::Points;
use crate::geometry::space::Space;
use crate::geometry::surfaces::{Surfaces, Verdict, ln_sum};
use crate::search::plausible_dims;

/// Points that place the threshold between clusters and outliers.
const CALIBRATION: usize = 4000;
/// Room in log intensity below the lowest of those points, which a fresh draw may fall a little under.
const LOWEST_SLACK: f64 = 1.0;

pub(crate) struct Description {
    pub surfaces: Surfaces,
    /// The median log intensity of the clusters at their own points.
    pub typical: f64,
    /// Far below any of the fit's own points a new one is an outlier, even where there was no clutter.
    pub lowest: f64,
    /// By how much a cluster must beat the clutter to claim a point, if there are outliers.
    pub margin: Option<f64>,
}

pub(super) struct Scores {
    pub confidence: Vec<f64>,
    pub outlier: Vec<f64>,
}

impl Description {
    pub(super) fn new(fit: &Fit, source: &PointSource) -> Result<Self> {
        let (labels, monitor) = (&fit.summary.labels, Monitor::silent());
        let space = match source.solved.get().and_then(Solved::space) {
            Some(space) => space,
            None => Space::new(&source.points, &fit.settings, &monitor)?,
        };
        let dims = plausible_dims(&space, &fit.settings)?;
        let surfaces = Surfaces::fit(&space, labels.clone(), fit.summary.clusters, &dims)?;

        let sample: Vec<u32> = spread(space.len(), CALIBRATION).map(|point| point as u32).collect();
        let verdicts = surfaces.map_members(&sample, &monitor, |query, scratch| surfaces.judge(query, scratch))?;
        let inside = sample.iter().zip(&verdicts).filter(|(point, _)| labels[**point as usize] != OUTLIER);
        let mut own: Vec<f64> = inside.map(|(_, verdict)| verdict.total).collect();
        let margin = fit.settings.outliers.map(|rule| {
            // Any other rule is matched by flagging as large a share as the fit did.
            let mut leads: Vec<f64> = verdicts.iter().map(|verdict| verdict.total - verdict.threshold).collect();
            leads.sort_by(f64::total_cmp);
            let flagged = verdicts.len() - own.len();
            let matched = rule != Outliers::Auto && flagged > 0 && flagged < leads.len();
            if matched { 0.5 * (leads[flagged - 1] + leads[flagged]) } else { 0.0 }
        });
        let lowest = own.iter().fold(f64::INFINITY, |lowest, &total| lowest.min(total - LOWEST_SLACK));
        Ok(Self { surfaces, lowest, typical: median(&mut own), margin })
    }

    pub(super) fn predict(&self, fit: &Fit, points: Points) -> Result<Vec<Option<usize>>> {
        let verdicts = self.surfaces.judge_new(&points, &Monitor::silent())?;
        let label = |verdict: Verdict| {
            let claimed = self.margin.is_none_or(|margin| verdict.total >= self.lowest.max(verdict.threshold + margin));
            claimed.then(|| fit.numbers[verdict.label as usize])
        };
        Ok(verdicts.into_iter().map(label).collect())
    }

    pub(super) fn scores(&self, points: &Points) -> Result<Scores> {
        let verdicts = self.surfaces.judge_members(&Monitor::silent())?;
        let of_row = |&point: &u32| {
            let verdict = &verdicts[point as usize];
            let clutter = self.margin.map_or(f64::MIN, |margin| verdict.threshold + margin);
            let own = if self.surfaces.labels[point as usize] == OUTLIER { clutter } else { verdict.own };
            ((own - ln_sum(verdict.total, clutter)).exp().min(1.0), self.typical - verdict.total)
        };
        let (confidence, outlier) = points.point_of_row().iter().map(of_row).unzip();
        Ok(Scores { confidence, outlier })
    }
}
