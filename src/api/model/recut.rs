//! Another number of clusters from the graph of a fit.

use super::Hosc;
use super::fit::Source;
use crate::api::pipeline;
use crate::base::error::Result;
use crate::base::progress::Monitor;

impl Hosc {
    /// The same points in another number of clusters. W stays W, and outliers stay outliers. The
    /// paper's methods cut W again; the default method repeats its search, which takes as long as a fit.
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
    /// As for a fit with [`clusters`](crate::HoscBuilder::clusters) set to this number, and
    /// [`StageNotLoaded`](crate::Error::StageNotLoaded) in a loaded model that was fitted with a stage of your own.
    pub fn recut(&self, clusters: usize) -> Result<Self> {
        let fit = &self.fit;
        if clusters == self.n_clusters() {
            return Ok(self.clone());
        }
        fit.settings.stages.require_all()?;
        let recut = match &fit.source {
            Source::Points(source) => {
                let solved = fit.solved(source)?.recut(&source.points, &fit.settings, clusters)?;
                Self::of_points(source.points.clone(), fit.settings.clone(), solved)
            }
            Source::Matrix(source) => {
                let settings = pipeline::with_clusters(&fit.settings, clusters)?;
                Self::of_matrix(source.matrix.clone(), settings, &Monitor::silent())?
            }
        };
        Ok(Self { column_names: self.column_names.clone(), ..recut })
    }
}
