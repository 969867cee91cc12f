//! The triangles that a flat face covers: the Delaunay triangles of its points, less those in gaps.
//!
//! A gap is measured against the spacing around it, so a sparse part of a face is no hole, nor is the space
//! between two rows of a scan.

use super::cloud::{IndexedPoints, cosine};
use super::grain::GROWTH;
use super::patch::BROAD;
use crate::base::error::Result;
use crate::base::sample::median;
use crate::data::points::Points;

/// A point's scale is the radius of this many neighbours, or of more if these lie in a row. It is 2.3 mean spacings.
const NEIGHBORS: usize = 16;
/// Rows are followed over at most this many points to find the next row.
const MOST_NEIGHBORS: usize = 4_000;
/// An empty circle with a radius of this many scales is a hole. Random points leave one in ten million triangles.
const HOLE: f64 = 1.1;
/// A hole, or the outside, spreads across every edge that is this many scales long.
const OPENING: f64 = 1.3;
/// The longest sides of a face lie this many times as far above their median as the upper quartile does.
const TAIL: f64 = 3.0;
/// Among random points that is at least this many scales.
const RANDOM_SIDE: f64 = 0.9;
/// Fewer inner triangles than this cannot show that the points are evenly spaced.
const FEWEST_TRIANGLES: usize = 60;
/// A border that would turn by an angle of this cosine, 20°, to pass through a point is as good as through it.
const STRAIGHT: f64 = 0.94;

/// Stands for the triangle beyond an edge of the hull.
const OUTSIDE: u32 = u32::MAX;

pub(super) type Place = [f64; 2];

pub(super) struct Face {
    places: Points,
    /// At each point, the size of a neighbourhood, or less where the points are evenly spaced.
    pub scales: Vec<f64>,
    pub triangles: Vec<Triangle>,
}

pub(super) struct Triangle {
    /// Anticlockwise. Side `i` runs from corner `i` to the next.
    pub corners: [u32; 3],
    /// The triangle beyond each side.
    beyond: [u32; 3],
    pub is_covered: bool,
}

impl Face {
    /// Of points in two columns.
    pub(super) fn new(places: &Points) -> Result<Self> {
        // First, so that its table of neighbours is freed before the mesh is built.
        let (own, triangles) = (own_scales(places)?, delaunay(places));
        let mut face = Self { places: places.clone(), scales: smoothed(&own, &triangles), triangles };
        face.uncover_gaps();
        // The limits allow for the gaps that random points leave. A grid leaves none, so it shows smaller holes.
        let unevenness = face.unevenness();
        if unevenness < 1.0 {
            face.scales.iter_mut().for_each(|scale| *scale *= unevenness);
            face.uncover_gaps();
        }
        face.uncover_slivers();
        Ok(face)
    }

    /// How long the longest sides within the face are beside those among random points: 0.7 on a grid.
    fn unevenness(&self) -> f64 {
        let is_inner = |triangle: &&Triangle| {
            triangle.is_covered && (0..3).all(|side| self.covered_beyond(triangle, side).is_some())
        };
        let longest = |triangle: &Triangle| (0..3).map(|side| self.in_scales(triangle, side)).fold(0.0, f64::max);
        let mut sides: Vec<f64> = self.triangles.iter().filter(is_inner).map(longest).collect();
        if sides.len() < FEWEST_TRIANGLES {
            return 1.0;
        }
        // The longest sides themselves may span the very holes that are sought.
        let (middle, half) = (median(&mut sides), sides.len() / 2);
        let upper_quartile = median(&mut sides[half..]);
        (middle + TAIL * (upper_quartile - middle)) / RANDOM_SIDE
    }

    fn uncover_gaps(&mut self) {
        let mut open: Vec<usize> =
            (0..self.triangles.len()).filter(|&at| self.starts_gap(&self.triangles[at])).collect();
        while let Some(at) = open.pop() {
            if std::mem::replace(&mut self.triangles[at].is_covered, false) {
                let triangle = &self.triangles[at];
                let wide = (0..3).filter(|&side| self.is_opening(triangle, side));
                open.extend(wide.filter_map(|side| self.covered_beyond(triangle, side)));
            }
        }
    }

    fn starts_gap(&self, triangle: &Triangle) -> bool {
        let scale = triangle.corners.iter().map(|&corner| self.scales[corner as usize]).fold(0.0, f64::max);
        let [a, b, c] = triangle.corners.map(|corner| self.place(corner));
        // The radius of the circle through a triangle is the product of its sides over four times its area.
        let is_empty = || length(a, b) * length(b, c) * length(c, a) > HOLE * scale * 2.0 * turn(a, b, c);
        (0..3).any(|side| self.is_opening(triangle, side) && (triangle.beyond[side] == OUTSIDE || is_empty()))
    }

    fn is_opening(&self, triangle: &Triangle, side: usize) -> bool {
        self.in_scales(triangle, side) > OPENING
    }

    /// The length of a side, over the larger scale at its ends.
    fn in_scales(&self, triangle: &Triangle, side: usize) -> f64 {
        let [from, to] = triangle.side(side);
        length(self.place(from), self.place(to)) / self.scales[from as usize].max(self.scales[to as usize])
    }

    /// The triangle beyond a side, unless the side is on a border.
    pub(super) fn covered_beyond(&self, triangle: &Triangle, side: usize) -> Option<usize> {
        let other = triangle.beyond[side];
        (other != OUTSIDE && self.triangles[other as usize].is_covered).then_some(other as usize)
    }

    pub(super) fn place(&self, point: u32) -> Place {
        let row = self.places.row(point as usize);
        [row[0], row[1]]
    }

    /// A point that lies only just inside a border is on it, and has a margin too. Points in a straight
    /// row would otherwise leave a bridge of no width between a hole and the outside.
    fn uncover_slivers(&mut self) {
        let mut open: Vec<usize> = (0..self.triangles.len()).collect();
        while let Some(at) = open.pop() {
            let triangle = &self.triangles[at];
            let is_sliver_on = |side: usize| {
                let [from, to, tip] = [0, 1, 2].map(|step| self.place(triangle.corners[(side + step) % 3]));
                cosine(&from, &tip, &to) > STRAIGHT
            };
            if triangle.is_covered
                && (0..3).any(|side| self.covered_beyond(triangle, side).is_none() && is_sliver_on(side))
            {
                open.extend((0..3).filter_map(|side| self.covered_beyond(triangle, side)));
                self.triangles[at].is_covered = false;
            }
        }
    }

    /// That of the triangles, and of the margin between the outermost points and the true border.
    pub(super) fn area(&self) -> f64 {
        let mut fans = vec![Fan::default(); self.places.len()];
        let mut area = 0.0;
        for triangle in self.triangles.iter().filter(|triangle| triangle.is_covered) {
            let [a, b, c] = triangle.corners.map(|corner| self.place(corner));
            let own = 0.5 * turn(a, b, c);
            area += own;
            for (side, &corner) in triangle.corners.iter().enumerate() {
                fans[corner as usize].add(own);
                fans[corner as usize].borders += usize::from(self.covered_beyond(triangle, side).is_none());
            }
        }
        area + fans.iter().map(Fan::margin).sum::<f64>()
    }
}

impl Triangle {
    pub(super) fn side(&self, side: usize) -> [u32; 2] {
        [self.corners[side], self.corners[(side + 1) % 3]]
    }
}

/// The triangles around one point.
#[derive(Clone, Default)]
pub(super) struct Fan {
    area: f64,
    squares: f64,
    /// How often a border passes through the point.
    pub borders: usize,
}

impl Fan {
    pub(super) fn add(&mut self, area: f64) {
        (self.area, self.squares) = (self.area + area, self.squares + area * area);
    }

    /// By Euler's formula a surface has two triangles for each point, less one for each point on its border.
    /// That one lies outside the points, and is taken to be as large as those inside. Their mean is weighted
    /// by area, so that slivers do not count.
    pub(super) fn margin(&self) -> f64 {
        self.borders as f64 * self.squares / self.area.max(f64::MIN_POSITIVE)
    }
}

/// All are covered. Of points in one place, one is a corner.
fn delaunay(places: &Points) -> Vec<Triangle> {
    // The library's y runs down the page, so its triangles would be clockwise.
    let mirrored = places.coords().chunks_exact(2).map(|at| delaunator::Point { x: at[0], y: -at[1] });
    let mesh = delaunator::triangulate(&Vec::from_iter(mirrored));
    let triangle = |(corners, twins): (&[usize; 3], &[usize; 3])| Triangle {
        corners: corners.map(|corner| corner as u32),
        beyond: twins.map(|twin| if twin == delaunator::EMPTY { OUTSIDE } else { (twin / 3) as u32 }),
        is_covered: true,
    };
    mesh.triangles.as_chunks().0.iter().zip(mesh.halfedges.as_chunks().0).map(triangle).collect()
}

/// The median over each point and those that it shares a side with. A lone stray so gets the scale of the face beside it.
fn smoothed(own: &[f64], triangles: &[Triangle]) -> Vec<f64> {
    // Within the hull, each side is listed from both ends.
    let each_side = |visit: &mut dyn FnMut(usize, u32)| {
        for (triangle, side) in triangles.iter().flat_map(|triangle| (0..3).map(move |side| (triangle, side))) {
            let [from, to] = triangle.side(side);
            visit(from as usize, to);
            if triangle.beyond[side] == OUTSIDE {
                visit(to as usize, from);
            }
        }
    };
    // All points' neighbours in one list. Each point's are filled in from its end, which leaves its start.
    let mut starts = vec![0; own.len() + 1];
    each_side(&mut |from, _| starts[from] += 1);
    (1..starts.len()).for_each(|point| starts[point] += starts[point - 1]);
    let mut neighbors = vec![0; starts[own.len()]];
    each_side(&mut |from, to| {
        starts[from] -= 1;
        neighbors[starts[from]] = to;
    });
    let mut around = Vec::new();
    let of_point = |(point, run): (usize, &[usize])| {
        around.clear();
        around.extend(neighbors[run[0]..run[1]].iter().map(|&other| own[other as usize]).chain([own[point]]));
        median(&mut around)
    };
    starts.windows(2).enumerate().map(of_point).collect()
}

/// For each point, the radius within which its neighbours spread in both directions.
fn own_scales(places: &Points) -> Result<Vec<f64>> {
    let cloud = IndexedPoints::new(places)?;
    let scale_of = |point: u32, count: usize, near: &[u32]| {
        let is_last = near.len() == cloud.len() || GROWTH * count > MOST_NEIGHBORS;
        (is_last || is_broad(&cloud, near)).then(|| cloud.reach(cloud.row(point), near))
    };
    let (table, mut near) = (cloud.all_nearest(NEIGHBORS)?, Vec::new());
    let mut scales = cloud.map(|point, near: &mut Vec<u32>| {
        near.clear();
        near.push(point);
        near.extend(table.of(point as usize));
        Ok(scale_of(point, NEIGHBORS, near))
    })?;
    for point in 0..scales.len() {
        let mut count = NEIGHBORS;
        while scales[point].is_none() {
            count *= GROWTH;
            cloud.nearest(cloud.row(point as u32), count + 1, &mut near)?;
            if let Some(scale) = scale_of(point as u32, count, &near) {
                // Sharing it with the nearest keeps the cost for each point constant.
                for other in near[..near.len() / GROWTH].iter().map(|&other| other as usize).chain([point]) {
                    scales[other].get_or_insert(scale);
                }
            }
        }
    }
    Ok(scales.into_iter().flatten().collect())
}

fn is_broad(cloud: &IndexedPoints, members: &[u32]) -> bool {
    let (origin, count) = (cloud.row(members[0]), members.len() as f64);
    let [mut x, mut y, mut xx, mut xy, mut yy] = [0.0; 5];
    for &member in members {
        let [u, v] = [0, 1].map(|axis| cloud.row(member)[axis] - origin[axis]);
        [x, y, xx, xy, yy] = [x + u, y + v, xx + u * u, xy + u * v, yy + v * v];
    }
    let [xx, xy, yy] = [xx - x * x / count, xy - x * y / count, yy - y * y / count];
    let (middle, half_gap) = (0.5 * (xx + yy), length([0.5 * (xx - yy), xy], [0.0; 2]));
    middle - half_gap >= BROAD * BROAD * (middle + half_gap)
}

/// Twice the area of a triangle: positive if it runs anticlockwise.
pub(super) fn turn(a: Place, b: Place, c: Place) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

pub(super) fn length(a: Place, b: Place) -> f64 {
    ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt()
}
