//! Clusters and outlines, as the keyword arguments of the package's data classes.

use hosc::ndarray::{Array2, arr2};
use hosc::primitive::{Fitted, Geometry};
use hosc::{Cluster, Outline, Polygon, Polyline};
use numpy::ToPyArray;
use pyo3::prelude::*;
use pyo3::types::PyDict;

pub type Fields<'py> = Bound<'py, PyDict>;

pub fn cluster<'py>(py: Python<'py>, cluster: &Cluster) -> PyResult<Fields<'py>> {
    let fields = PyDict::new(py);
    fields.set_item("size", cluster.size)?;
    fields.set_item("dim", cluster.dim)?;
    fields.set_item("jitter", cluster.jitter)?;
    fields.set_item("centre", cluster.centre.to_pyarray(py))?;
    fields.set_item("along", cluster.along.to_pyarray(py))?;
    fields.set_item("across", cluster.across.to_pyarray(py))?;
    fields.set_item("extent", cluster.extent.to_pyarray(py))?;
    fields.set_item("residual", cluster.residual)?;
    fields.set_item("kind", cluster.kind.to_string())?;
    fields.set_item("inliers", cluster.inliers)?;
    fields.set_item("area", cluster.area)?;
    fields.set_item("length", cluster.length)?;
    fields.set_item("normal", cluster.normal.as_ref().map(|normal| normal.to_pyarray(py)))?;
    fields.set_item("offset", cluster.offset)?;
    fields.set_item("direction", cluster.direction.as_ref().map(|direction| direction.to_pyarray(py)))?;
    fields.set_item("slope", cluster.slope)?;
    fields.set_item("aspect", cluster.aspect)?;
    fields.set_item("doubt", cluster.doubt)?;
    fields.set_item("resolution", cluster.resolution)?;
    fields.set_item("primitive", cluster.primitive.as_ref().map(|fitted| primitive(py, fitted)).transpose()?)?;
    Ok(fields)
}

fn primitive<'py>(py: Python<'py>, fitted: &Fitted) -> PyResult<Fields<'py>> {
    let fields = PyDict::new(py);
    fields.set_item("name", fitted.name.as_str())?;
    fields.set_item("noise", fitted.noise)?;
    fields.set_item("point", fitted.point().map(|point| point.to_pyarray(py)))?;
    fields.set_item("direction", fitted.direction().map(|direction| direction.to_pyarray(py)))?;
    fields.set_item("radius", fitted.radius())?;
    let ends = fitted.ends.as_ref().map(|ends| Array2::from_shape_fn((2, ends[0].len()), |(end, at)| ends[end][at]));
    fields.set_item("ends", ends.map(|ends| ends.to_pyarray(py)))?;
    fields.set_item("sag", fitted.sag)?;
    match fitted.geometry {
        Some(Geometry::Torus { tube_radius, .. }) => fields.set_item("tube_radius", tube_radius)?,
        Some(Geometry::Cone { half_angle, .. }) => fields.set_item("half_angle", half_angle)?,
        Some(Geometry::Homography { matrix, .. }) => fields.set_item("matrix", arr2(&matrix).to_pyarray(py))?,
        _ => {}
    }
    Ok(fields)
}

pub fn outline<'py>(py: Python<'py>, outline: &Outline) -> PyResult<Fields<'py>> {
    let polygons = outline.polygons.iter().map(|part| polygon(py, part));
    let polylines = outline.polylines.iter().map(|stretch| polyline(py, stretch));
    let fields = PyDict::new(py);
    fields.set_item("polygons", polygons.collect::<PyResult<Vec<_>>>()?)?;
    fields.set_item("polylines", polylines.collect::<PyResult<Vec<_>>>()?)?;
    Ok(fields)
}

fn polygon<'py>(py: Python<'py>, polygon: &Polygon) -> PyResult<Fields<'py>> {
    let fields = PyDict::new(py);
    fields.set_item("border", polygon.border.to_pyarray(py))?;
    fields.set_item("holes", polygon.holes.iter().map(|hole| hole.to_pyarray(py)).collect::<Vec<_>>())?;
    Ok(fields)
}

fn polyline<'py>(py: Python<'py>, polyline: &Polyline) -> PyResult<Fields<'py>> {
    let fields = PyDict::new(py);
    fields.set_item("vertices", polyline.vertices.to_pyarray(py))?;
    fields.set_item("closed", polyline.closed)?;
    Ok(fields)
}
