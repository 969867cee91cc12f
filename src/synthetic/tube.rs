//! The tube around one surface: uniform draws from it, and distances from the surface.

use std::f64::consts::TAU;

use rand::RngExt;

use super::Surface;
use crate::base::error::{Error, Result};
use crate::base::random::{self, Generator};
use crate::stages::flatness::linalg::{dot, orthogonalize, remove_part};

/// The step of the finite differences: near the fourth root of the machine's precision, which
/// suits second derivatives.
const STEP: f64 = 1e-4;
/// Trial draws that bound the volume element, and from which distances are sought.
const LANDMARKS: usize = 512;
/// Room above the largest volume element among the landmarks.
const HEADROOM: f64 = 1.25;
/// Landmarks to descend from. The nearest may lie across a seam of the map.
const DESCENTS: usize = 4;
/// Rounds of each descent. Near the surface a round gains several digits.
const DESCENT_ROUNDS: usize = 8;

pub(super) struct SampledTube<'a> {
    surface: &'a Surface,
    columns: usize,
    jitter: f64,
    largest_element: f64,
    /// Parameters and their points.
    landmarks: Vec<(Vec<f64>, Vec<f64>)>,
}

impl<'a> SampledTube<'a> {
    pub(super) fn new(surface: &'a Surface, columns: usize, jitter: f64) -> Result<Self> {
        let mut tube = Self { surface, columns, jitter, largest_element: 0.0, landmarks: Vec::new() };
        let mut generator = random::stream(0, 0);
        for _ in 0..LANDMARKS {
            let at = tube.parameters(&mut generator);
            let (_, element) = tube.propose(&at, &mut generator)?;
            tube.largest_element = tube.largest_element.max(HEADROOM * element);
            tube.landmarks.push((at.clone(), tube.point(&at)?));
        }
        if tube.largest_element == 0.0 {
            let expected = "positive: its map must move with each of its parameters";
            return Err(Error::invalid("the size of a surface", 0, expected));
        }
        Ok(tube)
    }

    /// One attempt at a uniform draw, by rejection on the volume element.
    pub(super) fn try_draw(&self, generator: &mut Generator) -> Result<Option<Vec<f64>>> {
        let (point, element) = self.propose(&self.parameters(generator), generator)?;
        let accepted = generator.random::<f64>() * self.largest_element < element;
        let in_cube = point.iter().all(|x| (0.0..=1.0).contains(x));
        Ok((accepted && in_cube).then_some(point))
    }

    /// Whether the surface passes within `margin` of `target`.
    pub(super) fn is_within(&self, target: &[f64], margin: f64) -> Result<bool> {
        let square = |point: &[f64]| -> f64 { point.iter().zip(target).map(|(a, b)| (a - b).powi(2)).sum() };
        let mut starts: Vec<_> = self.landmarks.iter().map(|(at, p)| (square(p), at)).collect();
        starts.select_nth_unstable_by(DESCENTS, |a, b| a.0.total_cmp(&b.0));
        for (_, start) in &starts[..DESCENTS] {
            let mut at = start.to_vec();
            let mut point = self.point(&at)?;
            for _ in 0..DESCENT_ROUNDS {
                let before = square(&point);
                for axis in 0..at.len() {
                    let tangent = self.tangent(&at, axis)?;
                    let mut gap: Vec<f64> = target.iter().zip(&point).map(|(t, p)| t - p).collect();
                    let step = remove_part(&mut gap, &tangent, dot(&tangent, &tangent));
                    at[axis] = (at[axis] + step).clamp(0.0, 1.0);
                    point = self.point(&at)?;
                }
                if square(&point) < margin * margin {
                    return Ok(true);
                }
                // Once a round gains under a millionth, the rest cannot matter.
                if square(&point) > before * (1.0 - 1e-6) {
                    break;
                }
            }
        }
        Ok(false)
    }

    fn parameters(&self, generator: &mut Generator) -> Vec<f64> {
        (0..self.surface.dim).map(|_| generator.random()).collect()
    }

    fn point(&self, at: &[f64]) -> Result<Vec<f64>> {
        let point = (self.surface.map)(at);
        if point.len() != self.columns || point.iter().any(|x| !x.is_finite()) {
            let expected = "finite, with as many coordinates as every other";
            return Err(Error::invalid("a point of a surface", format!("{point:?}"), expected));
        }
        Ok(point)
    }

    /// The parameters one step to either side along `axis`, moved in from the boundary.
    fn either_side(at: &[f64], axis: usize) -> [Vec<f64>; 2] {
        [-STEP, STEP].map(|step| {
            let mut moved = at.to_vec();
            moved[axis] = (at[axis].clamp(STEP, 1.0 - STEP) + step).clamp(0.0, 1.0);
            moved
        })
    }

    fn tangent(&self, at: &[f64], axis: usize) -> Result<Vec<f64>> {
        let [before, after] = Self::either_side(at, axis);
        let (before, mut tangent) = (self.point(&before)?, self.point(&after)?);
        for (x, earlier) in tangent.iter_mut().zip(before) {
            *x = (*x - earlier) / (2.0 * STEP);
        }
        Ok(tangent)
    }

    /// A point uniform in the normal disc at the given parameters, and the volume element there.
    fn propose(&self, at: &[f64], generator: &mut Generator) -> Result<(Vec<f64>, f64)> {
        let dim = self.surface.dim;
        let tangents: Vec<_> = (0..dim).map(|axis| self.tangent(at, axis)).collect::<Result<_>>()?;
        let mut frame = tangents.concat();
        let area = orthogonalize(&mut frame, self.columns);
        let mut point = self.point(at)?;
        if self.jitter == 0.0 || area == 0.0 {
            return Ok((point, area));
        }

        let mut offset: Vec<f64> = (0..self.columns).map(|_| gaussian(generator)).collect();
        for axis in frame.chunks_exact(self.columns) {
            remove_part(&mut offset, axis, dot(axis, axis));
        }
        let depth = generator.random::<f64>().powf(1.0 / (self.columns - dim) as f64);
        let stretch = self.jitter * depth / dot(&offset, &offset).sqrt();
        for (x, offset) in point.iter_mut().zip(&mut offset) {
            *offset *= stretch;
            *x += *offset;
        }

        // The tube is roomier on the outside of a bend: Weyl's formula, with the first fundamental
        // form less the second along the offset.
        let mut form = Vec::with_capacity(dim * dim);
        for i in 0..dim {
            let [before, after] = Self::either_side(at, i);
            for j in 0..dim {
                let bend = dot(&offset, &self.tangent(&after, j)?) - dot(&offset, &self.tangent(&before, j)?);
                form.push(dot(&tangents[i], &tangents[j]) - bend / (2.0 * STEP));
            }
        }
        Ok((point, orthogonalize(&mut form, dim) / area))
    }
}

/// A standard normal draw (Box and Muller).
fn gaussian(generator: &mut Generator) -> f64 {
    let radius = (-2.0 * (1.0 - generator.random::<f64>()).ln()).sqrt();
    radius * (TAU * generator.random::<f64>()).cos()
}
