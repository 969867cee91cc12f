//! Rows moved onto a sphere, where straight distances rank them as their metric does.

use ndarray::{Array2, ArrayView2};

use super::{check_finite, check_size};
use crate::base::error::{Error, Result};
use crate::base::memory;
use crate::base::options::Metric;

/// The earth's mean radius in metres.
const EARTH_RADIUS: f64 = 6_371_008.8;
/// The greatest latitude and longitude. Some maps count from 0 to 360 east.
const MOST_DEGREES: [f64; 2] = [90.0, 360.0];

impl Metric {
    /// The radius of its sphere, if it has one.
    pub(crate) fn radius(self) -> Option<f64> {
        match self {
            Self::Euclidean => None,
            Self::Cosine => Some(1.0),
            Self::Haversine => Some(EARTH_RADIUS),
        }
    }

    /// The rows on its sphere, if it has one.
    pub(crate) fn onto_sphere<A: Copy + Into<f64>>(self, x: ArrayView2<A>) -> Result<Option<Array2<f64>>> {
        if self == Self::Euclidean {
            return Ok(None);
        }
        check_size(x.nrows(), x.ncols())?;
        check_finite(x)?;
        memory::check("the rows on a sphere", x.len().saturating_mul(2 * size_of::<f64>()))?;
        let x = x.mapv(Into::into);
        if self == Self::Cosine { directions(x) } else { places(&x) }.map(Some)
    }

    /// The columns of the input, where the rows on the sphere have these.
    pub(crate) fn columns_of_input(self, columns: usize) -> usize {
        if self == Self::Haversine { MOST_DEGREES.len() } else { columns }
    }

    /// A position in the input's own columns.
    pub(crate) fn to_input(self, position: Vec<f64>) -> Vec<f64> {
        match (self, &position[..]) {
            (Self::Haversine, &[x, y, z]) => vec![z.atan2(x.hypot(y)).to_degrees(), y.atan2(x).to_degrees()],
            _ => position,
        }
    }
}

fn directions(mut x: Array2<f64>) -> Result<Array2<f64>> {
    for (row, mut values) in x.rows_mut().into_iter().enumerate() {
        // First by the largest entry, so that squares neither overflow nor vanish.
        let largest = values.fold(0.0, |largest, value| value.abs().max(largest));
        if largest == 0.0 {
            return Err(Error::NoDirection { row });
        }
        values /= largest;
        values /= values.fold(0.0, |sum, value| sum + value * value).sqrt();
    }
    Ok(x)
}

fn places(x: &Array2<f64>) -> Result<Array2<f64>> {
    if x.ncols() != MOST_DEGREES.len() {
        return Err(Error::invalid(
            "the number of columns",
            x.ncols(),
            "2 for the haversine `metric`: latitude, then longitude",
        ));
    }
    let place = |row: usize| {
        let (latitude, longitude) = (x[[row, 0]], x[[row, 1]]);
        if latitude.abs() > MOST_DEGREES[0] || longitude.abs() > MOST_DEGREES[1] {
            return Err(Error::NotOnEarth { row, latitude, longitude });
        }
        let [(up, out), (east, ahead)] = [latitude, longitude].map(|degrees| degrees.to_radians().sin_cos());
        Ok([out * ahead, out * east, up].map(|share| share * EARTH_RADIUS))
    };
    Ok((0..x.nrows()).map(place).collect::<Result<Vec<_>>>()?.into())
}
