//! The user's settings with the paper's defaults filled in. Lengths are internal.

use super::{estimate, theory};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::options::{Expansion, Localization, Method, Outliers};
use crate::stages::job::Job;
use crate::stages::settings::Settings;

/// ℓ in the paper's experiments on real data.
const NEIGHBORS: usize = 20;
/// The top-down method counts eigenvalues, which needs clusters with no link at all between them.
/// At m = d + 2 any tuple with two nearly equal points is such a link, so its m is this much over d.
const TOP_DOWN_ORDER: usize = 5;
const TOP_DOWN_NEIGHBORS: usize = 30;
/// Tuples of one point: all those of 20 neighbours up to m = 5.
pub(super) const TUPLES_PER_POINT: usize = 5_000;
/// Columns of spectral curvature clustering for each cluster, as its authors advise, and their
/// range. Columns are drawn once, so few clusters get more than that.
const COLUMNS_PER_CLUSTER: usize = 100;
const COLUMNS: (usize, usize) = (500, 2_000);

/// What the paper's formulas take from the whole set, even when they are applied to a part.
#[derive(Clone, Copy)]
pub(super) struct Whole {
    /// N.
    pub points: usize,
    /// The side of the smallest upright cube around the points: the paper's unit.
    pub side: f64,
    pub rho: f64,
}

impl Whole {
    pub(super) fn of(job: Job) -> Result<Self> {
        let points = job.points;
        let mut spans = vec![(f64::MAX, f64::MIN); points.columns()];
        for row in points.coords().chunks_exact(points.columns()) {
            for ((low, high), &x) in spans.iter_mut().zip(row) {
                (*low, *high) = (low.min(x), high.max(x));
            }
        }
        Ok(Self {
            points: points.len(),
            side: spans.iter().fold(0.0, |side, (low, high)| side.max(high - low)),
            rho: theory::checked_rho(job.settings.rho, points.len())?,
        })
    }
}

pub(super) struct PaperPlan {
    pub method: Method,
    pub localization: Localization,
    pub expansion: Expansion,
    /// d and m. A pairwise method has D and 2, which turn the multiway formulas into its own.
    pub dim: usize,
    pub order: usize,
    pub budget: usize,
    /// ℓ where it is not searched.
    pub neighbors: usize,
    /// `None` where the scale is searched or has no use.
    pub radius: Option<f64>,
    pub thickness: Option<f64>,
    pub whole: Whole,
}

impl PaperPlan {
    pub(super) fn new(job: Job, whole: Whole) -> Result<Self> {
        let (settings, points) = (job.settings, job.points);
        let (len, method) = (points.len(), settings.method);
        if len < 2 {
            return Err(Error::TooFewPoints { what: "method", needed: 2, found: len });
        }
        let pairwise = matches!(method, Method::Pairwise | Method::LocalScaling);
        let (dim, order) = if pairwise {
            (points.columns(), 2)
        } else {
            let dim = match settings.dim {
                Some(dim) => dim,
                None => highest_dim(job, estimate::dim(points, settings.seed, job.monitor)?),
            };
            (dim, settings.order.unwrap_or_else(|| default_order(job, dim)))
        };
        limits::check("order", order, limits::ORDER, "lower `dim`")?;

        let localization = localization(settings);
        let usual = if method == Method::TopDown { TOP_DOWN_NEIGHBORS } else { NEIGHBORS };
        let neighbors = settings.neighbors.unwrap_or(usual.max(2 * (order - 1))).min(len - 1);
        if localization == Localization::Neighbors && neighbors < order - 1 {
            return Err(Error::invalid("neighbors", neighbors, "at least the order less one, to fill a tuple"));
        }
        let columns = (COLUMNS_PER_CLUSTER * settings.clusters.unwrap_or(0)).clamp(COLUMNS.0, COLUMNS.1);
        let budget = if method == Method::Curvature { columns } else { TUPLES_PER_POINT };

        let prescribed = settings.outliers == Some(Outliers::AbsoluteDegree)
            || (method == Method::TopDown && localization == Localization::Range);
        let in_cube = theory::outlier_radius(whole.points, points.columns(), dim, whole.rho);
        let length = |given: Option<f64>, power: i32| {
            let given = given.map(|length| (length / points.unit()).max(f64::MIN_POSITIVE));
            given.or(prescribed.then(|| in_cube.powi(power) * whole.side))
        };
        Ok(Self {
            method,
            localization,
            expansion: settings.expansion.unwrap_or_default(),
            dim,
            order,
            budget: settings.tuple_budget.unwrap_or(budget),
            neighbors,
            radius: length(settings.radius, 1),
            thickness: if pairwise { None } else { length(settings.thickness, 2) },
            whole,
        })
    }
}

fn default_order(job: Job, dim: usize) -> usize {
    let settings = job.settings;
    let room = settings.neighbors.map_or(job.points.len(), |count| count + 1).min(job.points.len());
    let wanted = if settings.method == Method::TopDown { dim + TOP_DOWN_ORDER } else { 0 };
    wanted.min(room).max(settings.least_order(dim))
}

/// The highest dimension up to `wanted` that the columns, the points and the settings allow.
pub(super) fn highest_dim(job: Job, wanted: usize) -> usize {
    let settings = job.settings;
    let among_neighbors = settings.neighbors.filter(|_| localization(settings) == Localization::Neighbors);
    let largest_tuple = settings.order.or(among_neighbors.map(|count| count + 1)).unwrap_or(job.points.len());
    let mut dims = 1..=wanted.min(job.points.columns() - 1);
    dims.rfind(|&dim| settings.least_order(dim) <= largest_tuple).unwrap_or(1)
}

/// The localisation given, or else the one that the other settings imply.
pub(super) fn localization(settings: &Settings) -> Localization {
    let wants_radius = settings.radius.is_some() || settings.outliers == Some(Outliers::AbsoluteDegree);
    settings.localization.unwrap_or(match settings.method {
        _ if settings.neighbors.is_some() => Localization::Neighbors,
        Method::Pairwise | Method::Curvature => Localization::Range,
        _ if wants_radius => Localization::Range,
        _ => Localization::Neighbors,
    })
}
