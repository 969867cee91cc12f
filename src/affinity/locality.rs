//! The three ways to say which pairs and tuples are local (section 1.4 of the paper).

use super::strata;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::parallel;
use crate::base::progress::Monitor;
use crate::data::graph::Graph;
use crate::data::neighbors::Neighbors;
use crate::data::points::{Points, squared_distance};
use crate::stages::job::Job;
use crate::stages::kernel::{Kernel, weigh_checked};

/// For each point, the others that may share a tuple with it, and the scale of their distances.
pub(crate) struct Locality<'a> {
    points: &'a Points,
    members: Members<'a>,
    scale: Scale,
}

/// A point's members by the least diameter of a tuple with them, ascending.
pub(super) struct ByDiameter {
    /// In the point's neighbourhood, where the point itself has place 0.
    pub places: Vec<usize>,
    /// The most that the diameter's weight can be with each.
    pub bounds: Vec<f64>,
}

enum Members<'a> {
    /// The first so many of each point's neighbours.
    Nearest(&'a Neighbors, usize),
    /// All that the kernel reaches, in ascending order.
    Reached(Vec<Vec<u32>>),
}

enum Scale {
    /// Distances are not weighed.
    None,
    Global(f64),
    /// The logarithm of each point's ε, and the largest of them.
    Local(Vec<f64>, f64),
}

impl<'a> Locality<'a> {
    /// The `count` nearest neighbours, whose distances are weighed only if there is a `radius`.
    pub(crate) fn nearest(points: &'a Points, neighbors: &'a Neighbors, count: usize, radius: Option<f64>) -> Self {
        Self { points, members: Members::Nearest(neighbors, count), scale: radius.map_or(Scale::None, Scale::Global) }
    }

    /// All points, with distances weighed at one `radius`.
    pub(crate) fn range(job: Job<'a>, radius: f64) -> Result<Self> {
        let mut locality = Self::unlisted(job.points, Scale::Global(radius));
        let farthest = radius * reach(job)?;
        // A search past the diagonal of the internal frame visits every pair.
        if farthest < 2.0 * (job.points.columns() as f64).sqrt() {
            let mut lists = job.index.all_within(farthest, job.monitor)?;
            parallel::map(&mut lists, |list| list.sort_unstable());
            locality.members = Members::Reached(lists);
        } else {
            locality.scan(job, 2)?;
        }
        Ok(locality)
    }

    /// All points, with a tuple's diameter weighed at the geometric mean of its points' distances
    /// to their `count`th neighbours.
    pub(crate) fn local_scaling(job: Job<'a>, neighbors: &Neighbors, count: usize, order: usize) -> Result<Self> {
        let points = job.points;
        let log_scale = |point: usize| {
            let last = neighbors.of(point)[count - 1] as usize;
            0.5 * squared_distance(points.row(point), points.row(last)).max(f64::MIN_POSITIVE).ln()
        };
        let logs: Vec<f64> = (0..points.len()).map(log_scale).collect();
        let largest = logs.iter().copied().fold(f64::MIN, f64::max);
        let mut locality = Self::unlisted(points, Scale::Local(logs, largest));
        locality.scan(job, order)?;
        Ok(locality)
    }

    fn unlisted(points: &'a Points, scale: Scale) -> Self {
        Self { points, members: Members::Reached(Vec::new()), scale }
    }

    /// Lists the members by visiting every pair.
    fn scan(&mut self, job: Job, order: usize) -> Result<()> {
        let (len, reach) = (self.points.len(), reach(job)?);
        let remedy = "localise by `neighbors`, or by a smaller `radius` and a kernel of finite reach";
        limits::check("the points of a variant that visits every pair", len, limits::DENSE_POINTS, remedy)?;
        let list = |point: usize| {
            job.monitor.check()?;
            let reached = |&other: &u32| other as usize != point && self.least_scaled(point, other, order) <= reach;
            Ok((0..len as u32).filter(reached).collect())
        };
        self.members = Members::Reached(parallel::try_places(len, list)?);
        Ok(())
    }

    pub(crate) fn of(&self, point: usize) -> &[u32] {
        match &self.members {
            Members::Nearest(neighbors, count) => &neighbors.of(point)[..*count],
            Members::Reached(lists) => &lists[point],
        }
    }

    pub(crate) fn most_members(&self) -> usize {
        (0..self.points.len()).map(|point| self.of(point).len()).max().unwrap_or(0)
    }

    /// Whether some point has more tuples of `order` points than `budget`.
    pub(crate) fn exceeds(&self, order: usize, budget: usize) -> bool {
        strata::are_sampled(self.most_members(), order - 1, budget)
    }

    pub(super) fn ranking(&self, point: usize, order: usize, kernel: &dyn Kernel) -> Result<ByDiameter> {
        let scaled = |&other: &u32| self.least_scaled(point, other, order);
        let mut ranked: Vec<(f64, usize)> = self.of(point).iter().map(scaled).zip(1..).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut bounds, places): (Vec<f64>, Vec<usize>) = ranked.into_iter().unzip();
        weigh_checked(kernel, &mut bounds)?;
        Ok(ByDiameter { places, bounds })
    }

    /// φ(diameter / ε) of each tuple of `order` places in `points`. `None` where distances are not weighed.
    pub(super) fn weigh_diameters(
        &self,
        tuples: &[usize],
        order: usize,
        points: &[usize],
        kernel: &dyn Kernel,
    ) -> Result<Option<Vec<f64>>> {
        if matches!(self.scale, Scale::None) {
            return Ok(None);
        }
        let mut members = Vec::with_capacity(order);
        let diameter = |tuple: &[usize]| {
            members.clear();
            members.extend(tuple.iter().map(|&place| points[place]));
            self.scaled_diameter(&members)
        };
        let mut weights: Vec<f64> = tuples.chunks_exact(order).map(diameter).collect();
        weigh_checked(kernel, &mut weights)?;
        Ok(Some(weights))
    }

    /// The least diameter over ε of any tuple of `order` points with these two in it. For a pair it
    /// is the kernel's argument.
    pub(crate) fn least_scaled(&self, point: usize, other: u32, order: usize) -> f64 {
        let other = other as usize;
        let distance = squared_distance(self.points.row(point), self.points.row(other)).sqrt();
        match &self.scale {
            Scale::None => 0.0,
            Scale::Global(radius) => distance / radius,
            Scale::Local(logs, largest) => {
                let sum = logs[point] + logs[other] + (order - 2) as f64 * largest;
                distance / (sum / order as f64).exp()
            }
        }
    }

    /// A tuple's diameter over its ε.
    fn scaled_diameter(&self, tuple: &[usize]) -> f64 {
        let mut square = 0.0_f64;
        for (place, &a) in tuple.iter().enumerate() {
            for &b in &tuple[..place] {
                square = square.max(squared_distance(self.points.row(a), self.points.row(b)));
            }
        }
        square.sqrt()
            / match &self.scale {
                Scale::None => f64::INFINITY,
                Scale::Global(radius) => *radius,
                Scale::Local(logs, _) => (tuple.iter().map(|&p| logs[p]).sum::<f64>() / tuple.len() as f64).exp(),
            }
    }

    /// W from each point's weights A for its members: A + A' among nearest neighbours. Elsewhere
    /// A is symmetric but for rounding and sampling, and W is the mean of the two.
    pub(crate) fn symmetrize<'w>(
        &self,
        weights: impl Fn(usize) -> &'w [f32] + Sync,
        monitor: &Monitor,
    ) -> Result<Graph> {
        let len = self.points.len();
        let lists = match &self.members {
            Members::Reached(lists) => lists,
            Members::Nearest(neighbors, count) => {
                let table: Vec<f32> = (0..len).flat_map(&weights).copied().collect();
                return Graph::sum_with_transpose(neighbors, *count, &table, monitor);
            }
        };
        let row = |point: usize| {
            monitor.check()?;
            let entry = |(&other, weight): (&u32, &f32)| {
                let back = lists[other as usize].binary_search(&(point as u32)).ok()?;
                let mean = 0.5 * (weight + weights(other as usize)[back]);
                (mean > 0.0).then_some((other, mean))
            };
            Ok(lists[point].iter().zip(weights(point)).filter_map(entry).collect())
        };
        let rows: Vec<Vec<(u32, f32)>> = parallel::try_places(len, row)?;
        Ok(Graph::from_lists(rows))
    }
}

/// How far the kernel reaches, held to its contract.
pub(crate) fn reach(job: Job) -> Result<f64> {
    match job.settings.stages.kernel().reach() {
        reach if reach > 0.0 => Ok(reach),
        reach => Err(Error::bad_output("Kernel", format!("has the reach {reach}"))),
    }
}

/// Weights in the 32 bits of a graph. Those too small to keep their precision become zero.
pub(crate) fn narrow(weights: &[f64]) -> Result<Vec<f32>> {
    // A weight is still to be added to its transpose.
    if weights.iter().any(|&weight| weight.is_nan() || weight > f64::from(f32::MAX / 2.0)) {
        return Err(Error::bad_output("Kernel", "returned weights too large to add up"));
    }
    let narrowed = weights.iter().map(|&weight| weight as f32);
    Ok(narrowed.map(|weight| if weight.is_normal() { weight } else { 0.0 }).collect())
}
