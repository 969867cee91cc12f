//! One flag for each setting of the library's builder.

use clap::{Args, ValueEnum};
use hosc::primitive::Bounded;
use hosc::{Expansion, Hosc, HoscBuilder, Localization, Method, Metric, Origin, Outliers, Selection};
use hosc::{flatness, kernel, limits, partition};

use super::values::{self, count, one_of};
use crate::failure::{Failure, Result};

const VARIANTS: &str = "Variants (docs/paper.md)";
/// The lowest degree that is not a flat, and so the reason to ask for a polynomial.
const DEFAULT_DEGREE: usize = 2;

#[derive(Args)]
#[command(allow_negative_numbers = true, next_help_heading = "Clustering (what is left out is found from the data)")]
pub struct FitArgs {
    /// Number of clusters
    #[arg(short = 'k', long, value_name = "K", value_parser = count(1, limits::CLUSTERS))]
    clusters: Option<usize>,
    /// Most clusters to look for [default: 1000000; 64 with the paper's methods]
    #[arg(long, value_name = "K", value_parser = count(1, limits::CLUSTERS), conflicts_with = "clusters")]
    max_clusters: Option<usize>,
    /// Dimension of the clusters: 1 for curves, 2 for surfaces
    #[arg(short, long, value_name = "D", value_parser = count(1, limits::COLUMNS))]
    dim: Option<usize>,
    /// Label clutter -1: a known FRACTION, auto, or the paper's rule o1 or o2 [default: none]
    #[arg(long, value_name = "RULE", value_parser = values::outliers)]
    pub outliers: Option<Outliers>,
    /// Fewest points in a cluster: a smaller one joins a neighbour, or the outliers
    #[arg(long, value_name = "N", value_parser = count(1, limits::POINTS), conflicts_with = "clusters")]
    min_cluster_size: Option<usize>,
    /// Detail finer than this is the instrument's, in the file's units; 0 keeps all of it [default: found from the points]
    #[arg(long, value_name = "LENGTH", value_parser = values::resolution)]
    resolution: Option<f64>,
    /// Faces that meet at less than this angle are one surface [default: 15, less where both are flat]
    #[arg(long, value_name = "DEGREES", value_parser = values::angle)]
    crease_angle: Option<f64>,
    /// Each cluster is one of these as a whole, as in plane,cylinder:0.05..0.4 with a range of radii [default: any smooth
    /// surface] [possible values: line, plane, circle, sphere, cylinder, cone, torus, homography, catenary]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = str::parse::<Bounded>)]
    pub primitives: Vec<Bounded>,
    /// Widest gap inside one primitive, or inf to join all its parts [default: the wider part's width]
    #[arg(long, value_name = "LENGTH", value_parser = values::length, requires = "primitives")]
    max_gap: Option<f64>,
    /// What makes rows near: cosine for embeddings, haversine for latitude and longitude
    #[arg(long, value_name = "NAME", value_parser = one_of(Metric::ALL), default_value_t)]
    pub metric: Metric,
    /// Scale each column to unit variance, for columns in different units
    #[arg(long)]
    pub standardize: bool,
    /// How points are linked [default: auto]
    #[arg(long, value_name = "NAME", value_parser = one_of(methods()))]
    method: Option<Method>,
    /// Number of nearest neighbours
    #[arg(long, value_name = "L", value_parser = count(1, limits::NEIGHBORS))]
    neighbors: Option<usize>,
    /// Size of a tuple, at least D + 2 [default: D + 2]
    #[arg(long, value_name = "M", value_parser = count(3, limits::ORDER))]
    order: Option<usize>,
    /// Scale of distances from a surface (the paper's eta), in the file's units
    #[arg(long, value_name = "LENGTH", value_parser = values::length)]
    thickness: Option<f64>,

    /// With false, the labels are the spectral cut of the default method's graph, and not its own clusters [default: true]
    #[arg(long, value_name = "WHETHER", help_heading = VARIANTS)]
    refine: Option<bool>,
    /// Scale of distances between points (epsilon), in the file's units, or inf
    #[arg(long, value_name = "LENGTH", value_parser = values::length, help_heading = VARIANTS)]
    radius: Option<f64>,
    /// Which pairs or tuples count as local [default: the method's]
    #[arg(long, value_name = "NAME", value_parser = one_of(Localization::ALL), help_heading = VARIANTS)]
    localization: Option<Localization>,
    /// How the affinities of tuples become those of pairs [default: clique]
    #[arg(long, value_name = "NAME", value_parser = one_of(Expansion::ALL), help_heading = VARIANTS)]
    expansion: Option<Expansion>,
    /// How a graph is chosen among the candidates [default: variance with the paper's methods]
    #[arg(long, value_name = "NAME", value_parser = one_of(Selection::ALL), help_heading = VARIANTS)]
    selection: Option<Selection>,
    /// Slack in the paper's thresholds, at least 1 [default: log N]
    #[arg(long, value_name = "RHO", value_parser = values::rho, help_heading = VARIANTS)]
    rho: Option<f64>,
    /// Most tuples to list, past which they are sampled [default: 5000 a point; 500 to 2000 in all for curvature]
    #[arg(long, value_name = "N", value_parser = count(1, usize::MAX), help_heading = VARIANTS)]
    tuple_budget: Option<usize>,
    /// What turns a length into a weight [default: heat]
    #[arg(long, value_name = "NAME", help_heading = VARIANTS)]
    kernel: Option<KernelName>,
    /// How the flatness of a tuple is measured [default: least-squares; polar-curvature for curvature]
    #[arg(long, value_name = "NAME", help_heading = VARIANTS)]
    flatness: Option<FlatnessName>,
    /// Degree of --flatness polynomial, from 1 to 10 [default: 2]
    #[arg(long, value_name = "P", value_parser = count(1, usize::MAX), help_heading = VARIANTS)]
    degree: Option<usize>,
    /// How the embedded points are grouped [default: k-means]
    #[arg(long, value_name = "NAME", help_heading = VARIANTS)]
    partitioner: Option<PartitionerName>,
}

/// The command reads points, and never a matrix.
fn methods() -> impl Iterator<Item = &'static Method> {
    Method::ALL.iter().filter(|&&method| method != Method::Precomputed)
}

#[derive(Clone, Copy, ValueEnum)]
enum KernelName {
    Heat,
    Simple,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum FlatnessName {
    LeastSquares,
    ThinnestTube,
    PolarCurvature,
    Polynomial,
}

#[derive(Clone, Copy, ValueEnum)]
enum PartitionerName {
    KMeans,
    PivotedQr,
}

impl FitArgs {
    /// A builder with only the given flags set.
    pub fn builder(&self) -> Result<HoscBuilder> {
        if self.degree.is_some() && self.flatness != Some(FlatnessName::Polynomial) {
            return Err(Failure::Usage("--degree needs --flatness polynomial".into()));
        }
        let mut builder = Hosc::builder().metric(self.metric).standardize(self.standardize);
        macro_rules! pass {
            ($($setting:ident),+) => {$(
                if let Some(value) = self.$setting {
                    builder = builder.$setting(value);
                }
            )+};
        }
        pass!(clusters, max_clusters, dim, outliers, neighbors, order, thickness, radius, rho, tuple_budget);
        pass!(min_cluster_size, crease_angle, resolution, max_gap, refine);
        pass!(method, localization, selection, expansion);
        self.with_stages(self.primitives.iter().copied().fold(builder, HoscBuilder::primitive))
    }

    /// Those of the settings that a warning may advise which are set already.
    pub fn given(&self) -> Vec<&'static str> {
        let settings = [
            ("clusters", self.clusters.is_some()),
            ("dim", self.dim.is_some()),
            ("outliers", self.outliers.is_some()),
            ("crease_angle", self.crease_angle.is_some()),
            ("standardize", self.standardize || self.metric != Metric::Euclidean),
        ];
        settings.into_iter().filter_map(|(name, is_given)| is_given.then_some(name)).collect()
    }

    /// Whether the labels of this model are a cut of its W, so that the fit has needed a spectrum.
    pub fn is_spectral(&self, model: &Hosc) -> bool {
        let origin = model.candidates().iter().find(|candidate| candidate.chosen).and_then(|chosen| chosen.origin);
        let is_cut = matches!(origin, None | Some(Origin::PatchCut | Origin::PairwiseCut | Origin::SelfExpressionCut));
        is_cut || self.refine == Some(false)
    }

    fn with_stages(&self, builder: HoscBuilder) -> Result<HoscBuilder> {
        let builder = match self.kernel {
            Some(KernelName::Heat) => builder.kernel(kernel::Heat),
            Some(KernelName::Simple) => builder.kernel(kernel::Simple),
            None => builder,
        };
        let builder = match self.flatness {
            Some(FlatnessName::LeastSquares) => builder.flatness(flatness::LeastSquares),
            Some(FlatnessName::ThinnestTube) => builder.flatness(flatness::ThinnestTube),
            Some(FlatnessName::PolarCurvature) => builder.flatness(flatness::PolarCurvature),
            Some(FlatnessName::Polynomial) => {
                builder.flatness(flatness::Polynomial::new(self.degree.unwrap_or(DEFAULT_DEGREE))?)
            }
            None => builder,
        };
        Ok(match self.partitioner {
            Some(PartitionerName::KMeans) => builder.partitioner(partition::KMeans::default()),
            Some(PartitionerName::PivotedQr) => builder.partitioner(partition::PivotedQr),
            None => builder,
        })
    }
}
