//! The points at a resolution: the means of cells about that wide.
//!
//! A cell is the points nearest to one *seed*, and seeds are chosen so that no two are close. A grid of
//! boxes would do the same along the axes, but a noisy wall on the border of two boxes gives two layers of means.

use crate::base::error::Result;
use crate::base::parallel;
use crate::base::progress::Monitor;
use crate::data::points::{Points, squared_distance};
use crate::geometry::space::Space;
use crate::stages::settings::Settings;

/// No two seeds are nearer than this share of the resolution. They are then about one resolution apart.
const SEED_DISTANCE: f64 = 0.75;
/// Points in one piece of parallel work. Cells do not cross from one run of the points' order to the next.
const RUN: usize = 1 << 15;

pub(crate) struct Coarse {
    /// The points themselves.
    pub fine: Space,
    /// In internal units.
    pub resolution: f64,
    /// The seed of each cell, ascending.
    pub seeds: Vec<u32>,
    pub cell_of: Vec<u32>,
}

impl Coarse {
    pub(crate) fn new(fine: Space, resolution: f64, monitor: &Monitor) -> Result<Self> {
        let mut cell_of = vec![0; fine.len()];
        let seeds_by_run = parallel::try_map(cell_of.chunks_mut(RUN).enumerate(), |(run, cell_of)| {
            cover_run(&fine, SEED_DISTANCE * resolution, run * RUN, cell_of, monitor)
        })?;
        let mut seeds = Vec::new();
        for (cell_of, of_run) in cell_of.chunks_mut(RUN).zip(seeds_by_run) {
            cell_of.iter_mut().for_each(|cell| *cell += seeds.len() as u32);
            seeds.extend(of_run);
        }
        Ok(Self { fine, resolution, seeds, cell_of })
    }

    /// The cells' means. The user's stages see each cell's seed in its place.
    pub(crate) fn means(&self, settings: &Settings, monitor: &Monitor) -> Result<Space> {
        let points = &self.fine.points;
        let (columns, mut sizes) = (points.columns(), vec![0; self.seeds.len()]);
        self.cell_of.iter().for_each(|&cell| sizes[cell as usize] += 1);
        let mut means = vec![0.0; self.seeds.len() * columns];
        for (point, &cell) in self.cell_of.iter().enumerate() {
            let (mean, share) = (&mut means[cell as usize * columns..], 1.0 / f64::from(sizes[cell as usize]));
            mean.iter_mut().zip(points.row(point)).for_each(|(sum, x)| *sum += share * x);
        }
        self.fine.moved(Points::from_coords(means, columns), self.fine.source.subset(&self.seeds), settings, monitor)
    }
}

/// Makes a seed of each point, from `first` on, that no earlier seed reaches. Returns the seeds.
fn cover_run(space: &Space, reach: f64, first: usize, cell_of: &mut [u32], monitor: &Monitor) -> Result<Vec<u32>> {
    let (mut seeds, mut to_seed) = (Vec::new(), vec![f64::INFINITY; cell_of.len()]);
    for place in 0..cell_of.len() {
        if to_seed[place].is_finite() {
            continue;
        }
        monitor.check()?;
        let (seed, at) = ((first + place) as u32, space.points.row(first + place));
        (to_seed[place], cell_of[place]) = (0.0, seeds.len() as u32);
        space.index.visit_within(seed, reach, |point| {
            let place = (point as usize).wrapping_sub(first);
            let distance = squared_distance(at, space.points.row(point as usize));
            if to_seed.get(place).is_some_and(|&so_far| distance < so_far) {
                (to_seed[place], cell_of[place]) = (distance, seeds.len() as u32);
            }
        })?;
        seeds.push(seed);
    }
    Ok(seeds)
}
