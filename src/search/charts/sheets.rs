//! A level's own kind of chart: polynomial sheets, and blobs.

use super::atlas::{Atlas, fewest};
use super::chart::{Chart, ChartScratch};
use super::energy;
use super::kind::{ChartKind, Held, Union};
use super::length::ln_room;
use crate::search::prepare::level::Level;

impl ChartKind for Level<'_> {
    type Chart = Chart;
    type Scratch = ChartScratch;
    const SPANS_GAPS: bool = false;

    fn level(&self) -> &Level<'_> {
        self
    }

    fn dim(&self, chart: &Chart) -> usize {
        chart.dim()
    }

    fn fewest(&self, chart: &Chart) -> usize {
        fewest(chart.dim())
    }

    fn charge(&self, chart: &Chart) -> f64 {
        chart.length.charge
    }

    fn residual(&self, point: u32, chart: &Chart) -> Vec<f64> {
        chart.residual(self.row(point))
    }

    fn height(&self, point: u32, chart: &Chart, up: &[f64]) -> f64 {
        chart.height(self.row(point), up)
    }

    #[inline]
    fn of_point(&self, point: u32, chart: &Chart) -> f64 {
        let across =
            self.across[chart.dim()].rough_ln_density(chart.misfit(self.row(point)), chart.noise.ln_determinant);
        ln_room(self, chart.dim(), chart.size, self.ln_radius(point)) - across
    }

    #[inline]
    fn ln_volume(&self, point: u32) -> f64 {
        ln_room(self, self.columns(), 1, self.ln_radius(point))
    }

    fn fit(&self, like: &Chart, members: &[u32], scratch: &mut ChartScratch) -> Option<Chart> {
        Some(Chart::fit(self, &[members], like.tangents(), scratch))
    }

    fn refit(&self, (chart, members): Held<Chart>, _moved: usize, scratch: &mut ChartScratch) -> Option<Chart> {
        self.fit(chart, members, scratch)
    }

    fn is_fit_to(&self, whole: &Chart, size: usize) -> bool {
        whole.is_fit_to(self, size)
    }

    /// Of whichever of their dimensions is briefer.
    fn union(&self, atlas: &Atlas, pair: [u32; 2], links: f64, scratch: &mut ChartScratch) -> Option<Union<Chart>> {
        let parts @ [(a, _), (b, _)] = pair.map(|chart| atlas.held(chart));
        let ((large, small), groups) = (if a.size < b.size { (b, a) } else { (a, b) }, parts.map(|part| part.1));
        let first = Chart::fit(self, &groups, large.tangents(), scratch);
        let second = (small.dim() != large.dim()).then(|| Chart::fit(self, &groups, small.tangents(), scratch));
        let whole = second.filter(|second| second.length.total() < first.length.total()).unwrap_or(first);
        Some(Union { gain: self.of_merging(parts, &whole, links), whole })
    }

    fn of_merging(&self, [(a, _), (b, _)]: [Held<Chart>; 2], whole: &Chart, links: f64) -> f64 {
        let along = |chart: &Chart| chart.size as f64 * (0.5 * chart.ln_along - (chart.size as f64).ln());
        // Slices of one thick surface have few links, but leave every label in doubt.
        let alike = whole.dim() > 0 && a.dim() == whole.dim() && b.dim() == whole.dim();
        let overlap = if alike { along(a) + along(b) - along(whole) } else { 0.0 };
        a.length.total() + b.length.total() - whole.length.total() + overlap.max(energy::of_border(links))
    }
}
