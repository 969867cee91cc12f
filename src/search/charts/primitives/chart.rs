//! A primitive as a kind of chart.

use std::sync::OnceLock;

use super::length::points_per_witness;
use super::scene::UserLevel;
use super::shape::{FittedShape, Witnesses};
use super::{in_line, union};
use crate::base::error::Result;
use crate::base::simd::dot;
use crate::search::charts::atlas::Atlas;
use crate::search::charts::chart::SLIGHT;
use crate::search::charts::kind::{ChartKind, Held, Union};
use crate::search::prepare::level::Level;
use crate::stages::primitive::way_out;

/// All the shapes, and the points on each.
pub(super) type Layout<'a> = Atlas<ShapeChart<'a>>;

/// A shape, and what is known of the points on it.
#[derive(Clone)]
pub(super) struct ShapeChart<'a> {
    pub shape: FittedShape<'a>,
    /// A ball round the members.
    pub centre: Vec<f64>,
    pub reach: f64,
    /// The nats of the parameters. They weigh as much against all the members as they do against the evidence.
    charge: f64,
    is_warped: OnceLock<bool>,
    /// The points that came or went since its kind was chosen.
    turnover: usize,
}

impl<'a> ShapeChart<'a> {
    /// The simplest shape for the members, which may be the one `known`.
    pub(super) fn simplest(scene: &UserLevel<'a>, members: &[u32], known: Option<&FittedShape<'a>>) -> Option<Self> {
        let evidence = Witnesses::new(scene, &[members]);
        let refitted = known.map(|known| evidence.fit(known.kind, Some(known)).unwrap_or_else(|| known.clone()));
        Some(Self::new(evidence.simplest(refitted)?, members.len(), evidence))
    }

    /// A shape on so many points, for which the `evidence` stands.
    pub(super) fn new(shape: FittedShape<'a>, size: usize, evidence: Witnesses) -> Self {
        let charge = evidence.charge(&shape) * points_per_witness(size);
        let Witnesses { centre, reach, .. } = evidence;
        Self { shape, centre, reach, charge, is_warped: OnceLock::new(), turnover: 0 }
    }

    /// Whether the members' offsets from the shape are more than noise.
    pub(super) fn is_warped(&self, scene: &UserLevel, members: &[u32]) -> bool {
        *self.is_warped.get_or_init(|| !Witnesses::new(scene, &[members]).is_noise(&self.shape))
    }
}

impl<'a> ChartKind for UserLevel<'a> {
    type Chart = ShapeChart<'a>;
    type Scratch = ();
    const SPANS_GAPS: bool = true;

    fn level(&self) -> &Level<'_> {
        self.level
    }

    fn dim(&self, chart: &ShapeChart) -> usize {
        chart.shape.kind.dim
    }

    fn fewest(&self, chart: &ShapeChart) -> usize {
        chart.shape.kind.least_size()
    }

    fn charge(&self, chart: &ShapeChart) -> f64 {
        chart.charge
    }

    fn residual(&self, point: u32, ShapeChart { shape, .. }: &ShapeChart) -> Vec<f64> {
        let (mut way, distance) = (way_out(|at| shape.distance(at), self.row(point)), shape.distance(self.row(point)));
        way.iter_mut().for_each(|x| *x *= distance);
        way
    }

    fn height(&self, point: u32, chart: &ShapeChart<'a>, up: &[f64]) -> f64 {
        dot(&self.residual(point, chart), up)
    }

    #[inline]
    fn of_point(&self, point: u32, chart: &ShapeChart) -> f64 {
        self.of_place(self.row(point), self.ln_radius(point), &chart.shape)
    }

    #[inline]
    fn ln_volume(&self, point: u32) -> f64 {
        self.ln_room(self.kinds.columns, self.ln_radius(point))
    }

    fn fit(&self, like: &ShapeChart<'a>, members: &[u32], (): &mut ()) -> Option<ShapeChart<'a>> {
        let evidence = Witnesses::new(self, &[members]);
        Some(ShapeChart::new(evidence.fit_all(&like.shape)?, members.len(), evidence))
    }

    /// Fits are costly here, so a slight change keeps the kind, and the square of one keeps the parameters too.
    fn refit(&self, (chart, members): Held<ShapeChart<'a>>, moved: usize, (): &mut ()) -> Option<ShapeChart<'a>> {
        let (turnover, shape) = (chart.turnover + moved, &chart.shape);
        if SLIGHT * turnover >= members.len() {
            return ShapeChart::simplest(self, members, Some(shape));
        }
        let refit = || Witnesses::new(self, &[members]).fit(shape.kind, Some(shape));
        let refitted = (SLIGHT * SLIGHT * moved >= members.len()).then(refit).flatten();
        Some(ShapeChart { shape: refitted.unwrap_or_else(|| shape.clone()), turnover, ..chart.clone() })
    }

    /// A union gives its parts the same say, however unequal they are.
    fn is_fit_to(&self, _whole: &ShapeChart, _size: usize) -> bool {
        false
    }

    fn union(&self, layout: &Layout<'a>, pair: [u32; 2], links: f64, (): &mut ()) -> Option<Union<ShapeChart<'a>>> {
        union::best(self, layout, pair, links)
    }

    fn of_merging(&self, parts: [Held<ShapeChart<'a>>; 2], whole: &ShapeChart, links: f64) -> f64 {
        union::ShapePair::new(self, parts, links).saved_by(&whole.shape)
    }

    fn in_line(&self, layout: &Layout<'a>) -> Result<Vec<[u32; 2]>> {
        in_line::pairs(self, layout)
    }
}
