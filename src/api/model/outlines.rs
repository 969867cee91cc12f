//! The border of each face, and the course of each curve.

use ndarray::Array2;

use super::Hosc;
use super::found::{Surveyed, sign};
use super::measure;
use crate::base::error::Result;
use crate::data::points::Points;
use crate::stages::primitive::{Fitted, cross};
use crate::survey::{Island, Strand};

/// The outline of one cluster, in the input's own units and columns. Made by [`Hosc::outlines`].
///
/// Both lists are empty for a cluster that is neither a face nor a curve. A face is flat or gently curved.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Outline {
    /// The connected parts of a face, largest first. Usually there is one.
    pub polygons: Vec<Polygon>,
    /// The unbroken stretches of a curve, longest first. Usually there is one.
    pub polylines: Vec<Polyline>,
}

/// A connected part of a face, in the plane that fits the face best.
///
/// Each ring has a row for each of three or more vertices, and does not repeat its first. No ring crosses itself
/// or another, though two may share a vertex.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Polygon {
    /// In three columns it runs anticlockwise, seen from the side to which the cluster's
    /// [`across`](crate::Cluster::across) points: from above on a roof.
    pub border: Array2<f64>,
    /// Largest first. They run the other way.
    pub holes: Vec<Array2<f64>>,
}

/// An unbroken stretch of a curve.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Polyline {
    /// A row for each of two or more vertices, in order along the curve.
    pub vertices: Array2<f64>,
    /// Whether the last vertex leads back to the first, which is not repeated.
    pub closed: bool,
}

impl Hosc {
    /// The outline of each cluster, in the order of their labels: a face's border and holes, or a curve's
    /// polyline. Strays are left out, and detail finer than the noise or the points' spacing is simplified away.
    ///
    /// ```
    /// use hosc::{Hosc, ndarray::Array2};
    ///
    /// // A sloping rectangle.
    /// let x = Array2::from_shape_fn((600, 3), |(i, j)| [i / 20, i % 20, i / 20][j] as f64);
    /// let outlines = Hosc::builder().dim(2).clusters(1).fit(&x)?.outlines()?;
    /// let face = &outlines[0].polygons[0];
    /// assert_eq!((face.border.nrows(), face.holes.len()), (4, 0));
    /// # Ok::<(), hosc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`clusters`](Self::clusters).
    pub fn outlines(&self) -> Result<Vec<Outline>> {
        let source = self.fit.source.points("outlines")?;
        let (clusters, outlines) = measure::measure_all(&self.fit, self.fit.description(source)?, outline)?;
        // The survey costs far more than the measures, so they are kept for `clusters`.
        source.clusters.get_or_init(|| clusters);
        Ok(outlines)
    }
}

fn outline(Surveyed { shape, frame, primitive }: Surveyed) -> Result<Outline> {
    if let Some(course) = primitive.as_ref().and_then(Fitted::course) {
        return Ok(Outline {
            polygons: Vec::new(),
            polylines: vec![Polyline { vertices: course.into(), closed: false }],
        });
    }
    let in_input = |vertices: &Points| frame.to_input(vertices);
    let polygon =
        |Island { rings }| Polygon { border: in_input(&rings[0]), holes: rings[1..].iter().map(in_input).collect() };
    let polyline = |Strand { vertices, closed }| Polyline { vertices: in_input(&vertices), closed };
    let strands = shape.strands()?.into_iter().filter(|strand| strand.vertices.len() > 1);
    Ok(Outline {
        polygons: shape.islands(is_upright)?.into_iter().map(polygon).collect(),
        polylines: strands.map(polyline).collect(),
    })
}

/// Whether the turn from one axis to the other is anticlockwise, seen from the side of the normal that is reported.
fn is_upright(first: &[f64], second: &[f64]) -> bool {
    let (&[a, b, c], &[x, y, z]) = (first, second) else { return true };
    sign(cross([a, b, c], [x, y, z]).iter()) > 0.0
}
