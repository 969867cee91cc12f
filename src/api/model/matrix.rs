//! The affinity matrix in the user's rows.

use petgraph::graph::{NodeIndex, UnGraph};
use sprs::CsMat;

use super::Hosc;
use super::spectral::Weights;
use crate::base::error::Result;
use crate::base::{limits, memory};
use crate::data::graph::Graph;
use crate::data::labels::members_by_label;
use crate::data::points::Points;

/// A column and a weight.
const ENTRY_BYTES: usize = size_of::<(usize, f64)>();

impl Hosc {
    /// The degree of each row: its sum in [`affinity`](Self::affinity). A failure is not kept.
    ///
    /// # Errors
    ///
    /// Where W is built on request, as for a fit.
    pub fn degrees(&self) -> Result<Vec<f64>> {
        let (points, degrees) = match self.fit.weights()? {
            Weights::Graph(points, graph) => (points, graph.degrees()),
            Weights::Factor(points, factor) => (points, factor.degrees()),
            Weights::Given(matrix) => return Ok(matrix.degrees()),
        };
        let share = |&point: &u32| degrees[point as usize] / f64::from(points.repeats()[point as usize]);
        Ok(points.point_of_row().iter().map(share).collect())
    }

    /// The symmetric affinity matrix W, in compressed rows.
    ///
    /// Equal rows count as one point, and share its affinities evenly. With the default method and
    /// with patches, the points left out of the eigenproblem have no entries.
    ///
    /// ```
    /// use hosc::{Hosc, synthetic::Shape};
    ///
    /// let model = Hosc::builder().fit(&Shape::Lines.scene().points(300).sample()?.points)?;
    /// let w = model.affinity()?;
    /// assert_eq!(w.shape(), (300, 300));
    /// assert!(w.iter().all(|(weight, (i, j))| w.get(j, i) == Some(weight)));
    /// # Ok::<(), hosc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`TooLarge`](crate::Error::TooLarge) past [`EDGES`](limits::EDGES) entries, or with
    /// the curvature method past [`DENSE_POINTS`](limits::DENSE_POINTS) rows;
    /// [`OutOfMemory`](crate::Error::OutOfMemory); and where W is built on request, as for a fit.
    pub fn affinity(&self) -> Result<CsMat<f64>> {
        match self.fit.weights()? {
            Weights::Graph(points, graph) => in_rows(points, graph),
            Weights::Factor(points, factor) => {
                // A dense product and its sparse copy. Past its limit it is refused for its size.
                let rows = points.point_of_row().len();
                let entries = if rows <= limits::DENSE_POINTS { rows * rows } else { 0 };
                memory::check("the affinity matrix", entries * (size_of::<f64>() + ENTRY_BYTES))?;
                factor.to_sprs(points)
            }
            Weights::Given(matrix) => {
                memory::check("the affinity matrix", matrix.graph.entries().saturating_mul(ENTRY_BYTES))?;
                let mut w = matrix.graph.to_sprs();
                w.scale(matrix.scale);
                Ok(w)
            }
        }
    }

    /// W as an undirected graph. Node `i` is row `i` and carries that number; edges carry their affinity.
    ///
    /// # Errors
    ///
    /// As for [`affinity`](Self::affinity).
    pub fn graph(&self) -> Result<UnGraph<usize, f64>> {
        let matrix = self.affinity()?;
        memory::check("the graph", (matrix.rows() + matrix.nnz()).saturating_mul(ENTRY_BYTES))?;
        let mut graph = UnGraph::with_capacity(matrix.rows(), matrix.nnz() / 2);
        for row in 0..matrix.rows() {
            graph.add_node(row);
        }
        for (&weight, (row, column)) in matrix.iter().filter(|(_, (row, column))| row < column) {
            graph.add_edge(NodeIndex::new(row), NodeIndex::new(column), weight);
        }
        Ok(graph)
    }
}

/// W of the distinct points, spread over the rows that they stand for.
fn in_rows(points: &Points, graph: &Graph) -> Result<CsMat<f64>> {
    let copies = |point: u32| points.repeats()[point as usize] as usize;
    let width = |point: u32| graph.row(point as usize).0.iter().map(|&other| copies(other)).sum::<usize>();
    let entries = (0..graph.len() as u32).fold(0, |sum: usize, point| sum.saturating_add(copies(point) * width(point)));
    limits::check(
        "the entries of the affinity matrix",
        entries,
        limits::EDGES,
        "fit fewer points, or drop repeated rows",
    )?;
    memory::check("the affinity matrix", entries.saturating_mul(ENTRY_BYTES))?;

    let rows_of_point = members_by_label(points.point_of_row(), points.len());
    let (mut offsets, mut columns, mut values) = (vec![0], Vec::with_capacity(entries), Vec::with_capacity(entries));
    let mut row = Vec::new();
    for &point in points.point_of_row() {
        let (targets, weights) = graph.row(point as usize);
        for (&other, &weight) in targets.iter().zip(weights) {
            let share = f64::from(weight) / (copies(point) * copies(other)) as f64;
            row.extend(rows_of_point[other as usize].iter().map(|&column| (column as usize, share)));
        }
        row.sort_unstable_by_key(|entry| entry.0);
        for (column, value) in row.drain(..) {
            columns.push(column);
            values.push(value);
        }
        offsets.push(columns.len());
    }
    let size = offsets.len() - 1;
    Ok(CsMat::new((size, size), offsets, columns, values))
}
