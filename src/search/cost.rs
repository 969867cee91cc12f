//! The cost that every move is judged by: the nats that describe the points.
//!
//! A point on a surface is described along it by its neighbours, and across it by the chart's
//! noise. A point in a blob is described by the blob. Each chart is charged for its parameters, and
//! each link between two charts for the doubt that it leaves about the label.

use std::f64::consts::{E, TAU};

use super::atlas::Atlas;
use super::chart::Chart;
use super::level::Level;
use super::tally::Tally;
use crate::base::lanes::rough_ln;
use crate::geometry::sheet::Basis;
use crate::geometry::surfaces::{Student, ln_ball};

/// The nats of a point all of whose neighbours are in another chart. It is the line through the
/// exact −log(1 − share) at a share of one half.
const SEAM: f64 = 1.4;
/// Degrees of freedom of a single point's noise. Real errors have heavy tails.
const TAILS: usize = 8;

/// A description length.
#[derive(Clone, Copy, Debug)]
pub(super) struct Length {
    pub points: f64,
    /// For the parameters.
    pub charge: f64,
}

impl Length {
    pub(super) fn total(self) -> f64 {
        self.points + self.charge
    }
}

/// The closed forms that depend only on a chart's dimension.
#[derive(Clone)]
pub(super) struct Constants {
    /// The log volume of a unit ball over the number of neighbours in it, for each dimension.
    room: Vec<f64>,
    across: Vec<Student>,
}

impl Constants {
    pub(super) fn new(columns: usize, neighbors: usize) -> Self {
        let room = (0..=columns).map(|dim| ln_ball(dim, 1.0) - (neighbors.max(1) as f64).ln()).collect();
        Self { room, across: (0..columns).map(|dim| Student::new(TAILS, columns - dim)).collect() }
    }
}

/// The log of the length, area or volume that each member has to itself.
fn ln_room(level: &Level, dim: usize, size: usize, ln_radius: f64) -> f64 {
    if dim == 0 { -(size as f64).ln() } else { level.constants.room[dim] + dim as f64 * ln_radius }
}

/// The chart's members under `basis`, with `wide` axes of noise. The fit saw `effective` points.
pub(super) fn of_chart(
    level: &Level,
    chart: &Chart,
    basis: Basis,
    wide: usize,
    ln_noise: f64,
    effective: f64,
) -> Length {
    let (size, normals, terms) = (chart.size as f64, basis.normals(), basis.terms());
    // A surface much shorter than its neighbourhoods is described more briefly as a Gaussian.
    let gaussian = 0.5 * (chart.ln_along + basis.dim as f64 * (TAU * E).ln()) - size.ln();
    let each = ln_room(level, basis.dim, chart.size, chart.ln_radius).min(gaussian)
        + 0.5 * (ln_noise + normals as f64 * (TAU * E).ln());
    let parameters = terms * normals + 1 + wide * normals - wide * wide.saturating_sub(1) / 2;
    // The thinner a sheet, the more digits its coefficients need.
    let slenderness = 0.5 * (normals as f64 * chart.ln_along / basis.dim.max(1) as f64 - ln_noise);
    let digits = if basis.dim == 0 { 0.0 } else { terms as f64 * slenderness.max(0.0) };
    let charge = (0.5 * parameters as f64 * (effective + 1.0).ln() + digits) * size / effective;
    Length {
        points: size * each,
        charge: charge + 1.5 * level.ln_len + level.stiffness * size * (basis.degree - 1) as f64,
    }
}

/// One point under a chart that holds this share of its neighbours.
pub(super) fn of_point(level: &Level, point: u32, chart: &Chart, say: f32, share: f32) -> f64 {
    // Along a surface the share is a density; a blob has its own. The nearest neighbours keep both from crossing gaps.
    let share = if chart.dim() == 0 { say } else { share.min(say) };
    let across = level.constants.across[chart.dim()]
        .rough_ln_density(chart.misfit(level.row(point)), chart.noise.ln_determinant);
    ln_room(level, chart.dim(), chart.size, level.ln_radius(point)) - across - f64::from(rough_ln(share))
}

/// What describes a point that is in no chart.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Background {
    /// The loose points around it, which fill their ball.
    Crowd,
    /// Even clutter of this log intensity, or else the point alone in its ball.
    Clutter(f64),
}

/// One point in no chart, like this share of its neighbours.
pub(super) fn of_loose_point(level: &Level, point: u32, background: Background, share: f32) -> f64 {
    let in_ball = |share: f32| {
        let with_itself = share + 1.0 / level.neighbors() as f32;
        ln_room(level, level.columns(), 1, level.ln_radius(point)) - f64::from(rough_ln(with_itself))
    };
    match background {
        Background::Crowd => in_ball(share),
        Background::Clutter(ln_intensity) => in_ball(0.0).min(-ln_intensity),
    }
}

/// The nats saved when two charts with these `links` between them become `whole`.
pub(super) fn of_merging(parts: [&Chart; 2], whole: &Chart, links: f64) -> f64 {
    let along = |chart: &Chart| chart.size as f64 * (0.5 * chart.ln_along - (chart.size as f64).ln());
    // Slices of one thick surface have few links, but leave every label in doubt.
    let alike = whole.dim() > 0 && parts.iter().all(|part| part.dim() == whole.dim());
    let overlap = if alike { along(parts[0]) + along(parts[1]) - along(whole) } else { 0.0 };
    parts[0].length.total() + parts[1].length.total() - whole.length.total() + overlap.max(links * SEAM)
}

/// All the points, each in its chart or in the `background`, and all the charts.
pub(super) fn of_atlas(level: &Level, atlas: &Atlas, background: Background) -> f64 {
    let mut tally = Tally::default();
    let of_one = |(point, &label): (u32, &u32)| {
        let (votes, loose) = tally.count(level, &atlas.chart_of, point);
        let own = votes.iter().find(|vote| vote.chart == label).map_or((0.0, 0.0), |vote| (vote.say, vote.share));
        match atlas.charts.get(label as usize) {
            Some(chart) => of_member(level, point, chart, own),
            None => of_loose_point(level, point, background, loose),
        }
    };
    (0..).zip(&atlas.chart_of).map(of_one).sum::<f64>()
        + atlas.charts.iter().map(|chart| chart.length.charge).sum::<f64>()
}

/// One point under its own chart, which has this say and share among its neighbours, or none.
pub(super) fn of_member(level: &Level, point: u32, chart: &Chart, (say, share): (f32, f32)) -> f64 {
    let least = 0.5 / level.neighbors().max(1) as f32;
    of_point(level, point, chart, say.max(least), share.max(least))
}
