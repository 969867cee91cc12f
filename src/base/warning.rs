//! Doubts about a fit that did succeed.

use std::fmt;

/// The evidence for a result is weak. Each message names the setting to try.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Warning {
    /// The graph does not fall into this many clusters any more clearly than into one more.
    #[non_exhaustive]
    NoClearGap {
        /// The number of clusters returned.
        clusters: usize,
    },
    /// Another partition scored about as well.
    #[non_exhaustive]
    Tie {
        /// The share of the points that it labels differently.
        disagreement: f64,
    },
    /// The graph has more separate pieces than there are clusters, so some were joined.
    #[non_exhaustive]
    MoreComponents {
        /// The number of pieces.
        components: usize,
        /// The number of clusters returned.
        clusters: usize,
    },
    /// The search for the number of clusters reached its upper limit.
    #[non_exhaustive]
    ClusterLimit {
        /// That limit.
        limit: usize,
    },
    /// Nothing stands out from uniform clutter, so all points form one cluster.
    NoSurfaces,
    /// Most points lie in one cluster that is neither a thin surface nor a single blob.
    #[non_exhaustive]
    PoorFit {
        /// Their share of the points.
        share: f64,
    },
    /// Some of the points are spread evenly, as clutter is, and each was given a cluster.
    #[non_exhaustive]
    Clutter {
        /// About their share of the points.
        share: f64,
    },
    /// One column varies so much more than the rest that it alone decides the distances.
    #[non_exhaustive]
    UnequalColumns {
        /// Its standard deviation over the next largest.
        ratio: f64,
    },
    /// A [`Flatness`](crate::Flatness) of the user's was zero on every tuple tried, so it tells nothing apart.
    #[non_exhaustive]
    AlwaysFlat {
        /// The size of those tuples.
        order: usize,
    },
    /// Many faces meet a neighbour at a crease so faint that they might as well be one, or two.
    /// Each [`Cluster::doubt`](crate::Cluster::doubt) says which.
    #[non_exhaustive]
    FaintCreases {
        /// The share of the points on the smaller side of such a crease.
        share: f64,
    },
    /// A few extreme rows decide the deviation that a column was standardised by, so it hardly counts among the others.
    #[non_exhaustive]
    FewRowsSetScale {
        /// The column, from 0.
        column: usize,
        /// About its deviation with those rows over that without them.
        ratio: f64,
    },
    /// Many rows are equal, as the returns are that a scanner missed. They are outliers if those were asked for,
    /// and otherwise a cluster of their own, unless the settings leave none for them.
    #[non_exhaustive]
    Pile {
        /// Their number.
        rows: usize,
        /// Their value in each column.
        place: Vec<f64>,
    },
    /// A [`Flatness`](crate::Flatness) of the user's is constant or random, so it was given no say.
    UselessFlatness,
}

impl Warning {
    /// The share of the points that it is about, if it names one.
    pub(crate) fn share_mut(&mut self) -> Option<&mut f64> {
        match self {
            Self::Tie { disagreement: share }
            | Self::PoorFit { share }
            | Self::Clutter { share }
            | Self::FaintCreases { share } => Some(share),
            _ => None,
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoClearGap { clusters } => {
                write!(f, "the spectrum has no clear gap after {clusters} clusters: try another value of `clusters`")
            }
            Self::Tie { disagreement } => write!(
                f,
                "a partition that differs on {:.0}% of the points scored about as well: set `clusters` to the number that you expect, and see which clusters have a high doubt",
                100.0 * disagreement
            ),
            Self::MoreComponents { components, clusters } => write!(
                f,
                "the graph has {components} separate pieces for {clusters} clusters: raise `clusters` or `neighbors`"
            ),
            Self::ClusterLimit { limit } => {
                write!(f, "the search stopped at its limit of {limit} clusters: raise `max_clusters`")
            }
            Self::PoorFit { share } => write!(
                f,
                "{:.0}% of the points form one cluster that is neither a thin surface nor a single blob: look at a plot, and set `clusters` or `dim`",
                100.0 * share
            ),
            Self::Clutter { share } => {
                write!(f, "about {:.0}% of the points look like even clutter: set `outliers` to auto", 100.0 * share)
            }
            Self::UnequalColumns { ratio } => write!(
                f,
                "one column varies {ratio:.0} times as much as any other: if their units differ, set `standardize`"
            ),
            Self::AlwaysFlat { order } => write!(
                f,
                "the flatness measure is zero on every tuple of {order} points, as a circle's is on three: raise `order`, or the measure's `min_points`"
            ),
            Self::FaintCreases { share } => write!(
                f,
                "{:.0}% of the points are on faces that meet at a faint crease: set `crease_angle`, and see which clusters have a high doubt",
                100.0 * share
            ),
            Self::FewRowsSetScale { column, ratio } => write!(
                f,
                "a few extreme rows make column {} (counting from 1) seem {ratio:.0e} times as wide as it is: remove them, or scale the columns yourself and leave out `standardize`",
                column + 1
            ),
            Self::Pile { rows, place } => write!(
                f,
                "{rows} rows are all at {place:?}, which is no surface: if they stand for missing values, remove them or set `outliers` to auto"
            ),
            Self::UselessFlatness => f.write_str(
                "the flatness measure is constant or random, so it decided nothing: it should grow as a tuple leaves its surface",
            ),
            Self::NoSurfaces => f.write_str(
                "no surfaces were found, so all points form one cluster: set `clusters` to split them anyway",
            ),
        }
    }
}
