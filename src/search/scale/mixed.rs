//! One level in which each thing is at its own rung, with the charts that it had there.

use super::Scaled;
use super::rungs::{Rung, ancestor};
use super::view::View;
use crate::base::error::Result;
use crate::base::progress::{Monitor, Stage};
use crate::data::labels::OUTLIER;
use crate::geometry::space::Space;
use crate::search::charts::atlas::{Atlas, Piece, fewest};
use crate::search::charts::chart::Chart;
use crate::search::charts::{of_pieces, sketch};
use crate::search::prepare::coarse::Cells;
use crate::search::prepare::level::Level;
use crate::stages::settings::Settings;

/// The points of each cell of the first rung go to `rung_of` it, or with `None` stay single.
pub(super) fn assemble<'a>(
    points: &Space,
    rungs: &[Rung],
    views: Vec<View>,
    rung_of: &[Option<usize>],
    settings: &'a Settings,
    monitor: &Monitor,
) -> Result<Scaled<'a>> {
    let place = |point: u32| {
        let first = rungs[0].cells.cell_of[point as usize];
        rung_of[first as usize].map(|rung| (rung, ancestor(rungs, rung, first) as usize))
    };
    let cells = cells(rungs, (0..points.len() as u32).map(place));

    // Single points are charted apart from the cells. Beside the ground, wires would be taken for the rows of a scan.
    let single: Vec<u32> = cells.seeds.iter().copied().filter(|&seed| place(seed).is_none()).collect();
    let (mut atlases, quiet) = (Vec::from_iter(views.into_iter().map(|view| view.atlas)), &monitor.nested());
    atlases.push(match single.len() < settings.fewest_points().max(fewest(1)) {
        true => Atlas::empty(single.len()),
        false => sketch(&Level::new(points.subset(&single, settings, quiet)?, settings, quiet)?)?,
    });
    let empty = |chart: &Chart| Piece { members: Vec::new(), tangents: chart.tangents().to_vec() };
    let mut pieces: Vec<Vec<Piece>> = atlases.iter().map(|atlas| atlas.charts.iter().map(empty).collect()).collect();
    for (cell, &seed) in (0..).zip(&cells.seeds) {
        let (atlas, own) = place(seed).unwrap_or_else(|| (rungs.len(), single.partition_point(|&other| other < seed)));
        if let Some(piece) = pieces[atlas].get_mut(atlases[atlas].chart_of[own] as usize) {
            piece.members.push(cell);
        }
    }
    let level = Level::new(cells.means(points, settings, monitor)?, settings, monitor)?.of_cells(&cells.widths);
    let level = level.in_stage(Stage::Affinity)?;
    Ok(Scaled { atlas: of_pieces(&level, pieces.into_iter().flatten().collect())?, cells: Some(cells), level })
}

/// From the rung and the cell of each point. A point with none is a cell of its own.
fn cells(rungs: &[Rung], places: impl Iterator<Item = Option<(usize, usize)>>) -> Cells {
    let mut numbers: Vec<Vec<u32>> = rungs.iter().map(|rung| vec![OUTLIER; rung.space.len()]).collect();
    let mut cells = Cells::default();
    for (point, place) in (0..).zip(places) {
        let mut alone = OUTLIER;
        let number = place.map_or(&mut alone, |(rung, cell)| &mut numbers[rung][cell]);
        if *number == OUTLIER {
            *number = cells.seeds.len() as u32;
            cells.seeds.push(point);
            cells.widths.push(place.map_or(0.0, |(rung, cell)| rungs[rung].cells.widths[cell]));
        }
        cells.cell_of.push(*number);
    }
    cells
}
