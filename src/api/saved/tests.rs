//! The numbers of the variants, which files already saved depend on.

use serde::Serialize;

use super::settings::{Setting, StoredLocalization, StoredMethod, StoredOutliers, StoredSelection};
use super::stages::Stage;
use super::summary::{Detail, StoredWarning};

fn assert_numbered_in_order<T: Serialize>(variants: &[T]) {
    for (number, variant) in (0..).zip(variants) {
        assert_eq!(postcard::to_allocvec(variant).unwrap()[0], number, "{}", std::any::type_name::<T>());
    }
}

#[test]
#[rustfmt::skip]
fn the_variants_of_version_1_keep_their_numbers() {
    {
        use Setting::*;
        assert_numbered_in_order(&[
            Method(StoredMethod::Auto), Clusters(0), MaxClusters(0), Dim(0), Order(0), Neighbors(0), Radius(0.0),
            Thickness(0.0), Rho(0.0), TupleBudget(0), Localization(StoredLocalization::Range),
            Selection(StoredSelection::Variance), Outliers(StoredOutliers::Auto), Refine(true), MinClusterSize(0),
            CreaseAngle(0.0), Standardize, Seed(0), Stage(self::Stage::Heat),
        ]);
    }
    {
        use Stage::*;
        assert_numbered_in_order(&[
            KdTree, BruteForce, LeastSquares, ThinnestTube, PolarCurvature, Polynomial { degree: 0 }, Heat, Simple,
            BlockSolver { tolerance: 0.0, max_iterations: 0, seed: 0 }, Lapack, KMeans { runs: 0 }, PivotedQr,
        ]);
    }
    {
        use StoredMethod::*;
        assert_numbered_in_order(&[Auto, Patches, Tuples, Pairwise, LocalScaling, Curvature, TopDown, Precomputed]);
    }
    {
        use {StoredLocalization::*, StoredOutliers::*, StoredSelection::*, StoredWarning::*};
        assert_numbered_in_order(&[Neighbors, Range, LocalScaling]);
        assert_numbered_in_order(&[Likelihood, Variance]);
        assert_numbered_in_order(&[Fraction(0.0), Auto, RelativeDegree, AbsoluteDegree]);
        assert_numbered_in_order(&[
            NoClearGap { clusters: 0 }, Tie { disagreement: 0.0 }, MoreComponents { components: 0, clusters: 0 },
            ClusterLimit { limit: 0 }, NoSurfaces,
        ]);
    }
    use Detail::*;
    assert_numbered_in_order(&[
        Dim(0), Order(0), Neighbors(0), Radius(0.0), Thickness(0.0), Degree(0), WhitenedAxes(0), SampledTuples(0),
        SampledPoints(0),
    ]);
}
