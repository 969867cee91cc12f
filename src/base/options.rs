//! The choices that a builder offers.

/// How the affinity matrix W is built. It prints and parses as the command names it.
///
/// All but `Auto`, `Patches` and `SelfExpression` are "the paper's methods", whose defaults are in [`paper`](crate::paper).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Method {
    /// Grows surfaces and blobs from patches, sets the cuts of other graphs beside them, and keeps the
    /// partition that predicts the points best.
    #[default]
    Auto,
    /// The surfaces that `Auto` grows from patches, and the cut of their W, without the other graphs.
    Patches,
    /// The paper's HOSC (Algorithm 2): sums the flatness of tuples of points.
    Tuples,
    /// The paper's SC (Algorithm 1) with one global scale, which it calls SC-NJW.
    Pairwise,
    /// SC with a scale for each point, which the paper calls SC-LS.
    LocalScaling,
    /// Spectral curvature clustering, for unions of flats (section 1.1 of the paper).
    Curvature,
    /// HOSC from the highest dimension down, for mixed dimensions (section 4.3 of the paper).
    TopDown,
    /// The user's own W. [`fit_affinity`](crate::HoscBuilder::fit_affinity) reports it. A fit to points refuses it.
    Precomputed,
    /// Links the rows that help to express each other as sums, whatever their lengths. It is for flats
    /// through the origin with up to about 30 dimensions, such as one face under changing light.
    SelfExpression,
}

/// What makes two rows near. It prints and parses as the command names it.
///
/// Under the last two, each row is moved onto a sphere. Lengths, stages and the measures of a
/// [`Cluster`](crate::Cluster) are those of the moved rows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Metric {
    /// The straight distance between them.
    #[default]
    Euclidean,
    /// The angle between them, whatever their lengths, as for embeddings. Each row is scaled to length 1.
    Cosine,
    /// The way over the earth between two rows of latitude and longitude, in degrees. Each becomes metres from the
    /// earth's centre, towards 0° east, 90° east and the north pole. A cluster's `centre` is a latitude and longitude.
    Haversine,
}

/// Which pairs or tuples count as local (section 1.4 of the paper).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Localization {
    /// Those among a point's ℓ nearest neighbours.
    Neighbors,
    /// All of them, weighted by their diameter over the radius ε.
    Range,
    /// All of them, with ε the geometric mean of each point's distance to its ℓth neighbour.
    LocalScaling,
}

/// How the affinities of tuples become those of pairs, with [`Method::Tuples`] and [`Method::TopDown`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Expansion {
    /// Two points are linked by the tuples that hold both: equation 4 of the paper.
    #[default]
    Clique,
    /// Two points are linked by the sets of m − 1 neighbours that are flat with each of them: W = AA',
    /// as in the same authors' spectral curvature clustering, without the diagonal.
    Product,
}

/// How one of several candidate graphs is chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Selection {
    /// By how well each point is predicted by the others of its cluster. A clear spectral gap counts too.
    Likelihood,
    /// The paper's rule: the least variance of the clusters in the eigenspace. Only for the
    /// paper's methods.
    Variance,
}

/// Which points get no cluster.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Outliers {
    /// This share of the rows, at least 0 and below 1.
    Fraction(f64),
    /// Those that clutter, even or one broad blob, explains better than any cluster does.
    /// Not for the paper's methods.
    Auto,
    /// The paper's rule O1: a degree far below the largest. Only for the paper's methods.
    #[cfg_attr(feature = "serde", serde(rename = "o1"))]
    RelativeDegree,
    /// The paper's rule O2: a degree that uniform clutter could reach. Only for the paper's
    /// methods, with [`Localization::Range`].
    #[cfg_attr(feature = "serde", serde(rename = "o2"))]
    AbsoluteDegree,
}
