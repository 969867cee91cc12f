//! What the public API promises of its types and signatures.

use std::fmt::Debug;

use hosc::ndarray::{Array2, ArrayRef2, Axis, Slice};
use hosc::{Error, Hosc, Method};

use crate::{blobs, uniform};

#[test]
fn public_types_have_the_common_traits() {
    use hosc::{embedding, flatness, kernel, neighbors, paper, partition, synthetic};

    fn shared<T: Clone + Debug + Send + Sync + Unpin + 'static>() {}
    fn compared<T: PartialEq>() {}
    macro_rules! have {
        ($checks:tt: $($type:ty),+) => { $(have!(@one $checks $type);)+ };
        (@one [$($check:ident),+] $type:ty) => { $($check::<$type>();)+ };
    }
    have!([shared]: Hosc, hosc::HoscBuilder, synthetic::Scene, synthetic::Surface);
    have!([shared, compared]:
        Error, hosc::Warning, hosc::Cluster, hosc::Candidate, hosc::GraphSettings, hosc::Progress, hosc::Stage,
        hosc::Method, hosc::Localization, hosc::Selection, hosc::Outliers,
        embedding::BlockSolver, embedding::Spectrum, kernel::Heat, kernel::Simple,
        flatness::LeastSquares, flatness::PolarCurvature, flatness::Polynomial, flatness::ThinnestTube,
        neighbors::BruteForce, neighbors::KdTree, partition::KMeans, partition::PivotedQr,
        paper::Curve, paper::Estimate, paper::Theory, synthetic::Sample, synthetic::Shape
    );
    #[cfg(feature = "lapack")]
    have!([shared, compared]: embedding::Lapack);

    let boxed: Box<dyn std::error::Error + Send + Sync> = Error::NoPoints.into();
    assert_eq!(boxed.downcast_ref(), Some(&Error::NoPoints));
}

#[test]
fn every_kind_of_array_is_accepted() {
    let (points, truth) = blobs(&[[0.0, 0.0], [20.0, 0.0]], 30);
    let builder = Hosc::builder().clusters(2);
    let borrowed: &ArrayRef2<f64> = &points;
    for model in [
        builder.fit(borrowed),
        builder.fit(&points.slice_axis(Axis(1), Slice::new(0, None, -1))),
        builder.fit(&points.to_shared()),
        builder.fit(&points.mapv(|x| x as f32)),
    ] {
        assert_eq!(model.unwrap().labels(), truth);
    }
    let model = builder.fit(&points).unwrap();
    assert_eq!(model.predict(borrowed).unwrap(), truth);
    assert_eq!(model.predict(&Array2::<f64>::zeros((0, 2))).unwrap(), []);
}

#[test]
fn the_papers_methods_describe_even_a_handful_of_points() {
    for builder in [Hosc::builder().method(Method::Pairwise).radius(5.0), Hosc::builder().method(Method::LocalScaling)]
    {
        for (rows, columns) in [(2, 1), (3, 2), (8, 300), (40, 1)] {
            let model = builder.clone().clusters(2).fit(&uniform(rows, columns, 0)).unwrap();
            assert_eq!(model.clusters().unwrap().iter().map(|cluster| cluster.size).sum::<usize>(), rows);
            assert_eq!(model.confidence().unwrap().len(), rows);
        }
    }
}
