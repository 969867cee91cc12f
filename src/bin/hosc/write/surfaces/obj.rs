//! An object for each cluster: triangles for a flat face, lines for a curve, and otherwise a point at its centre.

use std::io::{self, Write};

use hosc::ndarray::{Array2, ArrayView1};
use hosc::{Cluster, Outline};

use super::places::Places;
use super::properties::Properties;
use super::triangles::triangles;

pub struct Obj<'a, W> {
    out: &'a mut W,
    places: Places<'a>,
    /// OBJ numbers the vertices through the whole file.
    vertices: usize,
}

impl<'a, W: Write> Obj<'a, W> {
    pub fn new(out: &'a mut W, places: Places<'a>) -> Self {
        Self { out, places, vertices: 0 }
    }

    pub fn add(&mut self, label: usize, cluster: &Cluster, outline: &Outline, row: Properties) -> io::Result<()> {
        writeln!(self.out, "o cluster-{label}\n# {}", serde_json::Value::Object(row))?;
        for polygon in &outline.polygons {
            let rings: Vec<&Array2<f64>> = [&polygon.border].into_iter().chain(&polygon.holes).collect();
            let first = self.add_vertices(rings.iter().flat_map(|ring| ring.rows()))?;
            // A face of OBJ can have no hole, and many programs fill a concave one wrongly.
            for corners in triangles(&rings, &cluster.along)? {
                let [a, b, c] = corners.map(|corner| first + corner);
                writeln!(self.out, "f {a} {b} {c}")?;
            }
        }
        for line in &outline.polylines {
            let first = self.add_vertices(line.vertices.rows())?;
            let numbers = (first..=self.vertices).chain(line.closed.then_some(first));
            writeln!(self.out, "l {}", numbers.map(|number| number.to_string()).collect::<Vec<_>>().join(" "))?;
        }
        if outline.polygons.is_empty() && outline.polylines.is_empty() {
            let centre = self.add_vertices([cluster.centre.view()])?;
            writeln!(self.out, "p {centre}")?;
        }
        Ok(())
    }

    /// Returns the number of the first.
    fn add_vertices<'v>(&mut self, rows: impl IntoIterator<Item = ArrayView1<'v, f64>>) -> io::Result<usize> {
        let first = self.vertices + 1;
        for row in rows {
            let [x, y, z] = self.places.in_space(row);
            writeln!(self.out, "v {x:?} {y:?} {z:?}")?;
            self.vertices += 1;
        }
        Ok(first)
    }
}
