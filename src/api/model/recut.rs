//! Another number of clusters from the graph of a fit.

use super::Hosc;
use crate::base::error::Result;
use crate::stages::settings::Settings;
use crate::{paper, tuning};

impl Hosc {
    /// Cuts the same graph into another number of clusters, without building it again. Outliers
    /// stay outliers.
    ///
    /// ```
    /// use hosc::{Hosc, synthetic::Shape};
    ///
    /// let two = Hosc::builder().clusters(2).fit(&Shape::Blobs.scene().sample()?.points)?;
    /// let three = two.recut(3)?;
    /// assert_eq!(three.n_clusters(), 3);
    /// assert_eq!(three.affinity()?, two.affinity()?);
    /// # Ok::<(), hosc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for a fit with [`clusters`](crate::HoscBuilder::clusters) set to this number.
    pub fn recut(&self, clusters: usize) -> Result<Self> {
        let fit = &self.fit;
        if clusters == self.n_clusters() {
            return Ok(self.clone());
        }
        let settings = Settings { clusters: Some(clusters), max_clusters: None, ..fit.settings.clone() };
        settings.check()?;
        settings.check_against(&fit.points)?;
        let outcome = match (&fit.factor, &fit.space) {
            (Some(factor), _) => paper::recut(&fit.points, factor, &fit.outcome, &settings, clusters),
            (None, Some(space)) => tuning::recut(space, &fit.outcome, &settings, clusters),
            (None, None) => fit.outcome.recut(&fit.points, &settings, clusters),
        }?;
        Ok(Self::new(fit.points.clone(), settings, fit.space.clone(), fit.factor.clone(), outcome))
    }
}
