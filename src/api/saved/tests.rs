//! The numbers of the variants, which files already saved depend on.

use serde::Serialize;

use super::Extra;
use super::primitives::{StoredPlacements, StoredPrimitive};
use super::settings::{
    Setting, StoredExpansion, StoredLocalization, StoredMethod, StoredMetric, StoredOutliers, StoredSelection,
};
use super::stages::{SavedStage, StoredOwnStage};
use super::summary::{SavedDetail, StoredOrigin, StoredWarning};

fn assert_numbered_in_order<T: Serialize>(variants: &[T]) {
    assert_numbered_from(0, variants);
}

fn assert_numbered_from<T: Serialize>(first: u8, variants: &[T]) {
    for (number, variant) in (first..).zip(variants) {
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
            CreaseAngle(0.0), Standardize, Seed(0), Stage(self::SavedStage::Heat),
        ]);
    }
    {
        use SavedStage::*;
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
    use SavedDetail::*;
    assert_numbered_in_order(&[
        Dim(0), Order(0), Neighbors(0), Radius(0.0), Thickness(0.0), Degree(0), WhitenedAxes(0), SampledTuples(0),
        SampledPoints(0),
    ]);
}

#[test]
#[rustfmt::skip]
fn the_variants_of_version_2_keep_their_numbers() {
    assert_numbered_from(19, &[
        Setting::Resolution(0.0), Setting::Expansion(StoredExpansion::Clique),
        Setting::Primitive(StoredPrimitive::Line), Setting::MaxGap(0.0),
    ]);
    assert_numbered_from(12, &[SavedStage::Own(StoredOwnStage::Kernel)]);
    assert_numbered_from(9, &[SavedDetail::Resolution(0.0)]);
    assert_numbered_from(1, &[Extra::Proposals(Vec::new()), Extra::Primitives(StoredPlacements::default())]);
    use {StoredExpansion::*, StoredOrigin::*, StoredOwnStage::*, StoredPrimitive::*, StoredWarning::*};
    assert_numbered_from(5, &[
        PoorFit { share: 0.0 }, Clutter { share: 0.0 }, UnequalColumns { ratio: 0.0 }, AlwaysFlat { order: 0 },
        FaintCreases { share: 0.0 }, FewRowsSetScale { column: 0, ratio: 0.0 },
        Pile { rows: 0, place: Vec::new() },
    ]);
    assert_numbered_in_order(&[Clique, Product]);
    assert_numbered_in_order(&[Flatness, Kernel, Embedding, Partitioner]);
    assert_numbered_in_order(&[Line, Plane, Circle, Sphere, Cylinder, Cone, Torus, Homography]);
    assert_numbered_in_order(&[
        Charts, PatchCut, PairwiseCut, Communities, SelfExpressionCut, SelfExpressionCommunities, Measure, Links,
        AcrossBorders,
    ]);
}

#[test]
fn the_variants_of_version_3_keep_their_numbers() {
    assert_numbered_from(23, &[Setting::OwnPrimitive(String::new()), Setting::Metric(StoredMetric::Cosine)]);
    assert_numbered_in_order(&[StoredMetric::Euclidean, StoredMetric::Cosine, StoredMetric::Haversine]);
    assert_numbered_from(13, &[SavedStage::OwnSearch]);
    assert_numbered_from(12, &[StoredWarning::UselessFlatness]);
}
