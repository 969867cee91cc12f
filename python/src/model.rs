//! A fitted model as a Python object.
//!
//! Input is copied, because Python may change or free it while the library runs.

use hosc::ndarray::{Array1, Array2};
use hosc::sprs::CsMat;
use hosc::{Cluster, Hosc};
use numpy::{IntoPyArray, PyArray1, PyArray2, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use crate::messages::{attribute_exception, exception, in_python_names};
use crate::results::{self, Fields};
use crate::{settings, worker};

type Vector<'py, T> = Bound<'py, PyArray1<T>>;
type Matrix<'py> = Bound<'py, PyArray2<f64>>;
/// SciPy's `data`, `indices` and `indptr`.
type SparseRows<'py> = (Vector<'py, f64>, Vector<'py, usize>, Vector<'py, usize>);

#[pyclass(frozen, module = "hosc._native")]
pub struct Model(Hosc);

#[pymethods]
impl Model {
    #[staticmethod]
    fn fit(
        points: PyReadonlyArray2<f64>,
        parameters: &Bound<PyDict>,
        threads: usize,
        report: Option<&Bound<PyAny>>,
    ) -> PyResult<Self> {
        let (builder, points) = (settings::builder(parameters)?, copy_points(&points)?);
        let fit = worker::fit(parameters.py(), threads, builder, report, move |builder| builder.fit(&points))?;
        fit.map(Self).map_err(exception)
    }

    #[staticmethod]
    fn fit_affinity(
        shape: (usize, usize),
        rows: (PyReadonlyArray1<f64>, PyReadonlyArray1<usize>, PyReadonlyArray1<usize>),
        parameters: &Bound<PyDict>,
        threads: usize,
        report: Option<&Bound<PyAny>>,
    ) -> PyResult<Self> {
        let builder = settings::builder(parameters)?;
        let (weights, columns, offsets) = (rows.0.as_slice()?, rows.1.as_slice()?, rows.2.as_slice()?);
        let matrix = CsMat::try_new(shape, copy(offsets)?, copy(columns)?, copy(weights)?).map_err(|(.., error)| {
            PyValueError::new_err(format!("the sparse matrix is malformed ({error}): build it again"))
        })?;
        let fit = move |builder: hosc::HoscBuilder| builder.fit_affinity(matrix.view());
        worker::fit(parameters.py(), threads, builder, report, fit)?.map(Self).map_err(exception)
    }

    #[staticmethod]
    fn load(py: Python, saved: &[u8], threads: usize) -> PyResult<Self> {
        let saved = copy(saved)?;
        worker::run(py, threads, move || Hosc::load(&saved[..]))?.map(Self).map_err(exception)
    }

    fn save<'py>(&self, py: Python<'py>, threads: usize) -> PyResult<Bound<'py, PyBytes>> {
        let (model, mut saved) = (self.0.clone(), Vec::new());
        let saved = worker::run(py, threads, move || model.save(&mut saved).map(|()| saved))?;
        Ok(PyBytes::new(py, &saved.map_err(exception)?))
    }

    fn labels<'py>(&self, py: Python<'py>) -> Vector<'py, i64> {
        numbered(self.0.labels()).into_pyarray(py)
    }

    fn n_clusters(&self) -> usize {
        self.0.n_clusters()
    }

    fn resolution(&self) -> Option<f64> {
        self.0.settings().resolution
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings().iter().map(|warning| in_python_names(&warning.to_string())).collect()
    }

    fn predict<'py>(&self, points: PyReadonlyArray2<'py, f64>, threads: usize) -> PyResult<Vector<'py, i64>> {
        let (py, model, points) = (points.py(), self.0.clone(), copy_points(&points)?);
        let labels = worker::run(py, threads, move || model.predict(&points))?.map_err(exception)?;
        Ok(numbered(&labels).into_pyarray(py))
    }

    fn recut(&self, py: Python, clusters: usize, threads: usize) -> PyResult<Self> {
        let model = self.0.clone();
        worker::run(py, threads, move || model.recut(clusters))?.map(Self).map_err(exception)
    }

    fn leaves<'py>(&self, py: Python<'py>, threads: usize) -> PyResult<Vector<'py, i64>> {
        Ok(numbered(self.attribute(py, threads, Hosc::tree)?.leaves()).into_pyarray(py))
    }

    fn linkage<'py>(&self, py: Python<'py>, threads: usize) -> PyResult<Matrix<'py>> {
        let tree = self.attribute(py, threads, Hosc::tree)?;
        let rows = tree.joins().iter().map(|join| [join.left as f64, join.right as f64, join.height, join.size as f64]);
        Ok(Array2::from(Vec::from_iter(rows)).into_pyarray(py))
    }

    fn eigenvalues<'py>(&self, py: Python<'py>, threads: usize) -> PyResult<Vector<'py, f64>> {
        Ok(self.attribute(py, threads, |model| model.eigenvalues().map(<[f64]>::to_vec))?.into_pyarray(py))
    }

    fn embedding<'py>(&self, py: Python<'py>, threads: usize) -> PyResult<Matrix<'py>> {
        Ok(self.attribute(py, threads, Hosc::embedding)?.into_pyarray(py))
    }

    fn confidence<'py>(&self, py: Python<'py>, threads: usize) -> PyResult<Vector<'py, f64>> {
        Ok(self.attribute(py, threads, |model| model.confidence().map(<[f64]>::to_vec))?.into_pyarray(py))
    }

    fn outlier_scores<'py>(&self, py: Python<'py>, threads: usize) -> PyResult<Vector<'py, f64>> {
        Ok(self.attribute(py, threads, |model| model.outlier_scores().map(<[f64]>::to_vec))?.into_pyarray(py))
    }

    fn clusters<'py>(&self, py: Python<'py>, threads: usize) -> PyResult<Vec<Fields<'py>>> {
        let clusters = self.attribute(py, threads, |model| model.clusters().map(<[Cluster]>::to_vec))?;
        clusters.iter().map(|cluster| results::cluster(py, cluster)).collect()
    }

    fn outlines<'py>(&self, py: Python<'py>, threads: usize) -> PyResult<Vec<Fields<'py>>> {
        let model = self.0.clone();
        let outlines = worker::run(py, threads, move || model.outlines())?.map_err(exception)?;
        outlines.iter().map(|outline| results::outline(py, outline)).collect()
    }

    fn normals<'py>(&self, py: Python<'py>, threads: usize) -> PyResult<Matrix<'py>> {
        Ok(self.attribute(py, threads, Hosc::normals)?.into_pyarray(py))
    }

    fn affinity<'py>(&self, py: Python<'py>, threads: usize) -> PyResult<SparseRows<'py>> {
        let (offsets, columns, weights) = self.attribute(py, threads, Hosc::affinity)?.into_raw_storage();
        Ok((weights.into_pyarray(py), columns.into_pyarray(py), offsets.into_pyarray(py)))
    }
}

impl Model {
    fn attribute<T: Send + 'static>(
        &self,
        py: Python,
        threads: usize,
        compute: fn(&Hosc) -> hosc::Result<T>,
    ) -> PyResult<T> {
        let model = self.0.clone();
        worker::run(py, threads, move || compute(&model))?.map_err(attribute_exception)
    }
}

fn numbered(labels: &[Option<usize>]) -> Array1<i64> {
    labels.iter().map(|label| label.map_or(-1, |label| label as i64)).collect()
}

fn copy_points(points: &PyReadonlyArray2<f64>) -> PyResult<Array2<f64>> {
    let points = points.as_array();
    let mut numbers = room_for(points.len())?;
    points.iter().for_each(|&number| numbers.push(number));
    Ok(Array2::from_shape_vec(points.dim(), numbers).expect("there is a number for each cell"))
}

fn copy<T: Copy>(items: &[T]) -> PyResult<Vec<T>> {
    let mut copy = room_for(items.len())?;
    copy.extend_from_slice(items);
    Ok(copy)
}

/// A plain allocation that fails would end the interpreter.
fn room_for<T>(count: usize) -> PyResult<Vec<T>> {
    let mut items = Vec::new();
    let refusal = |_| PyMemoryError::new_err("there is not enough memory to copy the input: pass less of it");
    items.try_reserve_exact(count).map_err(refusal)?;
    Ok(items)
}
