//! The densities of the clusters in one site, and where they draw the line between clusters and outliers.

use crate::base::error::Result;
use crate::base::options::Outliers;
use crate::base::progress::Monitor;
use crate::base::sample::{median, spread};
use crate::data::labels::OUTLIER;
use crate::data::points::{Part, Points};
use crate::geometry::space::Space;
use crate::geometry::surfaces::{Surfaces, Verdict, ln_sum};
use crate::search::plausible_dims;
use crate::stages::settings::Settings;

/// Points that place the threshold between clusters and outliers.
const CALIBRATION: usize = 4000;
/// Room in log intensity below the lowest of those points, which a fresh draw may fall a little under.
const LOWEST_SLACK: f64 = 1.0;

pub(crate) struct Site {
    pub part: Part,
    /// The fit's label of each of the clusters of `surfaces`, ascending.
    pub clusters: Vec<u32>,
    pub surfaces: Surfaces,
    /// The median log intensity of the clusters at their own points.
    pub typical: f64,
    /// Far below any of the fit's own points a new one is an outlier, even where there was no clutter.
    pub lowest: f64,
    /// By how much a cluster must beat the clutter to claim a point, if there are outliers.
    pub margin: Option<f64>,
}

/// The fit's labels, as one site numbers them.
pub(crate) struct SiteLabels {
    /// As in [`Site`].
    pub clusters: Vec<u32>,
    /// Of each member.
    pub labels: Vec<u32>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Score {
    pub confidence: f64,
    pub outlier: f64,
}

impl SiteLabels {
    pub(crate) fn new(members: &[u32], of_fit: &[u32]) -> Self {
        let labels = || members.iter().map(|&point| of_fit[point as usize]);
        let mut clusters: Vec<u32> = labels().filter(|&label| label != OUTLIER).collect();
        clusters.dedup();
        clusters.sort_unstable();
        clusters.dedup();
        let labels = labels().map(|label| clusters.binary_search(&label).map_or(OUTLIER, |own| own as u32)).collect();
        Self { clusters, labels }
    }
}

impl Site {
    /// `space` is that of the part's points, which have the labels `of_fit` in the whole.
    pub(super) fn new(part: Part, space: &Space, of_fit: &[u32], settings: &Settings) -> Result<Self> {
        let SiteLabels { clusters, labels } = SiteLabels::new(&part.members, of_fit);
        let surfaces = Surfaces::fit(space, labels, clusters.len(), &plausible_dims(space, settings)?)?;

        let sample: Vec<u32> = spread(space.len(), CALIBRATION).map(|point| point as u32).collect();
        let verdicts =
            surfaces.map_members(&sample, &Monitor::silent(), |query, scratch| surfaces.judge(query, scratch))?;
        let inside = sample.iter().zip(&verdicts).filter(|(point, _)| surfaces.labels[**point as usize] != OUTLIER);
        let mut own: Vec<f64> = inside.map(|(_, verdict)| verdict.total).collect();
        let margin = settings.outliers.map(|rule| {
            // Any other rule is matched by flagging as large a share as the fit did.
            let mut leads: Vec<f64> = verdicts.iter().map(|verdict| verdict.total - verdict.threshold).collect();
            leads.sort_by(f64::total_cmp);
            let flagged = verdicts.len() - own.len();
            let matched = rule != Outliers::Auto && flagged > 0 && flagged < leads.len();
            if matched { 0.5 * (leads[flagged - 1] + leads[flagged]) } else { 0.0 }
        });
        let lowest = own.iter().fold(f64::INFINITY, |lowest, &total| lowest.min(total - LOWEST_SLACK));
        Ok(Self { part, clusters, surfaces, lowest, typical: median(&mut own), margin })
    }

    /// The verdict on each of some places in the coordinates of the whole.
    pub(super) fn judge(&self, places: &Points) -> Result<Vec<Verdict>> {
        self.surfaces.judge_new(&self.part.admit(places)?, &Monitor::silent())
    }

    /// The fit's label for a new point.
    pub(super) fn label(&self, verdict: &Verdict) -> u32 {
        let claimed = self.margin.is_none_or(|margin| verdict.total >= self.lowest.max(verdict.threshold + margin));
        if claimed { self.clusters[verdict.label as usize] } else { OUTLIER }
    }

    /// Of a point whose cluster has the log intensity `own` there. An outlier has none.
    pub(super) fn score(&self, verdict: &Verdict, own: Option<f64>) -> Score {
        let clutter = self.margin.map_or(f64::MIN, |margin| verdict.threshold + margin);
        let confidence = (own.unwrap_or(clutter) - ln_sum(verdict.total, clutter)).exp().min(1.0);
        Score { confidence, outlier: self.typical - verdict.total }
    }
}
