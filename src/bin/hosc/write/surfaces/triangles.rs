//! A polygon with holes as triangles.

use std::collections::HashMap;
use std::io;

use hosc::ndarray::Array2;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

/// The corners are numbered through all the rings, and run the way that the first ring, the border, does.
/// `plane` has the two axes that the rings lie along.
pub fn triangles(rings: &[&Array2<f64>], plane: &Array2<f64>) -> io::Result<Vec<[usize; 3]>> {
    let flat: Vec<_> = rings.iter().map(|&ring| (ring - &rings[0].row(0)).dot(&plane.t())).collect();
    // The triangulation takes only numbers of moderate size.
    let size = flat.iter().flatten().fold(f64::MIN_POSITIVE, |size, value| value.abs().max(size));
    let mut mesh = ConstrainedDelaunayTriangulation::<Point2<f64>>::new();
    let (mut numbers, mut handles) = (HashMap::new(), Vec::new());
    for (number, corner) in flat.iter().flat_map(|ring| ring.rows()).enumerate() {
        let place = spade::mitigate_underflow(Point2::new(corner[0] / size, corner[1] / size));
        let handle = mesh.insert(place).map_err(io::Error::other)?;
        numbers.entry(handle).or_insert(number);
        handles.push(handle);
    }
    let mut first = 0;
    for ring in &flat {
        let corners = &handles[first..first + ring.nrows()];
        for (&from, &to) in corners.iter().zip(corners.iter().cycle().skip(1)).filter(|(from, to)| from != to) {
            if mesh.try_add_constraint(from, to).is_empty() {
                return Err(io::Error::other("an outline crosses itself: write .geojson or .csv"));
            }
        }
        first += ring.nrows();
    }

    // From the outside, each ring that is crossed leads into the polygon or out of it.
    let mut is_inside = HashMap::new();
    let mut crossings: Vec<_> = mesh.convex_hull().map(|edge| (edge, false)).collect();
    while let Some((edge, was_inside)) = crossings.pop() {
        let Some(face) = edge.rev().face().as_inner().filter(|face| !is_inside.contains_key(&face.fix())) else {
            continue;
        };
        let inside = was_inside != mesh.is_constraint_edge(edge.as_undirected().fix());
        is_inside.insert(face.fix(), inside);
        crossings.extend(face.adjacent_edges().map(|edge| (edge, inside)));
    }
    let is_clockwise = twice_the_area(&(&flat[0] / size)) < 0.0;
    let inner = mesh.inner_faces().filter(|face| is_inside[&face.fix()]);
    let corners = inner.map(|face| face.vertices().map(|vertex| numbers[&vertex.fix()]));
    Ok(corners.map(|[a, b, c]| if is_clockwise { [a, c, b] } else { [a, b, c] }).collect())
}

/// Positive if the ring runs anticlockwise.
fn twice_the_area(ring: &Array2<f64>) -> f64 {
    let next = |at: usize| (at + 1) % ring.nrows();
    (0..ring.nrows()).map(|at| ring[[at, 0]] * ring[[next(at), 1]] - ring[[at, 1]] * ring[[next(at), 0]]).sum()
}
