//! The points at a coarser scale: the means of small cells.
//!
//! A cell is the points nearest to one *seed*, and seeds are chosen so that no two are close. A grid of
//! boxes would do the same along the axes, but a noisy wall on the border of two boxes gives two layers of means.

use crate::base::error::Result;
use crate::base::parallel;
use crate::base::progress::Monitor;
use crate::data::points::{Points, squared_distance};
use crate::geometry::space::Space;
use crate::stages::settings::Settings;

/// No two seeds are nearer than this share of the cells' width. They are then about one width apart.
const SEED_DISTANCE: f64 = 0.75;
/// Points in one piece of parallel work. Cells do not cross from one run of the points' order to the next.
const RUN: usize = 1 << 15;

/// How far a seed reaches.
#[derive(Clone, Copy)]
pub(crate) enum Reach {
    /// Far enough to make cells of this width, in internal units.
    Width(f64),
    /// To so many of its neighbours.
    Neighbors(usize),
}

/// Some points in cells.
#[derive(Default)]
pub(crate) struct Cells {
    /// The seed of each cell, ascending.
    pub seeds: Vec<u32>,
    /// In internal units. 0 for a point that is taken as it is.
    pub widths: Vec<f64>,
    pub cell_of: Vec<u32>,
}

impl Cells {
    pub(crate) fn cover(space: &Space, reach: Reach, monitor: &Monitor) -> Result<Self> {
        let mut cell_of = vec![0; space.len()];
        let runs = parallel::try_map(cell_of.chunks_mut(RUN).enumerate(), |(run, cell_of)| {
            cover_run(space, reach, run * RUN, cell_of, monitor)
        })?;
        let mut cells = Vec::new();
        for (cell_of, of_run) in cell_of.chunks_mut(RUN).zip(runs) {
            cell_of.iter_mut().for_each(|cell| *cell += cells.len() as u32);
            cells.extend(of_run);
        }
        let (seeds, widths) = cells.into_iter().unzip();
        Ok(Self { seeds, widths, cell_of })
    }

    /// The same cells, whose means count as single points: they are far narrower than the detail that they show.
    pub(crate) fn into_points(self) -> Self {
        Self { widths: vec![0.0; self.seeds.len()], ..self }
    }

    /// The cells' means. The user's stages see each cell's seed in its place.
    pub(crate) fn means(&self, fine: &Space, settings: &Settings, monitor: &Monitor) -> Result<Space> {
        let (columns, mut sizes) = (fine.columns(), vec![0; self.seeds.len()]);
        self.cell_of.iter().for_each(|&cell| sizes[cell as usize] += 1);
        let mut means = vec![0.0; self.seeds.len() * columns];
        for (point, &cell) in self.cell_of.iter().enumerate() {
            let (mean, share) = (&mut means[cell as usize * columns..], 1.0 / f64::from(sizes[cell as usize]));
            mean.iter_mut().zip(fine.points.row(point)).for_each(|(sum, x)| *sum += share * x);
        }
        fine.moved(Points::from_coords(means, columns), fine.source.subset(&self.seeds), settings, monitor)
    }
}

/// Makes a seed of each point, from `first` on, that no earlier seed reaches. Returns the seeds and their cells' widths.
fn cover_run(
    space: &Space,
    reach: Reach,
    first: usize,
    cell_of: &mut [u32],
    monitor: &Monitor,
) -> Result<Vec<(u32, f64)>> {
    let (mut seeds, mut to_seed, mut reached) = (Vec::new(), vec![f64::INFINITY; cell_of.len()], Vec::new());
    for place in 0..cell_of.len() {
        if to_seed[place].is_finite() {
            continue;
        }
        monitor.check()?;
        let (seed, at) = ((first + place) as u32, space.points.row(first + place));
        let squared = |point: u32| squared_distance(at, space.points.row(point as usize));
        let width = match reach {
            Reach::Width(width) => {
                reached.clear();
                space.index.visit_within(seed, SEED_DISTANCE * width, |point| reached.push(point))?;
                width
            }
            Reach::Neighbors(count) => {
                space.index.nearest(space.searched().row(first + place), count + 1, &mut reached)?;
                reached.last().map_or(0.0, |&last| squared(last).sqrt() / SEED_DISTANCE)
            }
        };
        (to_seed[place], cell_of[place]) = (0.0, seeds.len() as u32);
        for &point in &reached {
            let (place, distance) = ((point as usize).wrapping_sub(first), squared(point));
            if to_seed.get(place).is_some_and(|&so_far| distance < so_far) {
                (to_seed[place], cell_of[place]) = (distance, seeds.len() as u32);
            }
        }
        seeds.push((seed, width));
    }
    Ok(seeds)
}
