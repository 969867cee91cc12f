//! Problems that only a user's own stage can solve. `benches/own_stages.rs` prints their errors.

use std::f64::consts::TAU;

use hosc::ndarray::{Array2, ArrayView2, Axis};
use hosc::{Flatness, Hosc, HoscBuilder, NeighborIndex, NeighborSearch, Result, metrics};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

pub struct Random(Xoshiro256PlusPlus);

impl Random {
    fn unit(&mut self) -> f64 {
        self.0.random()
    }

    fn normal(&mut self, deviation: f64) -> f64 {
        deviation * (-2.0 * (1.0 - self.unit()).ln()).sqrt() * (TAU * self.unit()).cos()
    }
}

/// Gives a row its cluster and its place.
type Place = Box<dyn Fn(&mut Random, usize) -> (usize, Vec<f64>)>;

pub struct Case {
    pub name: &'static str,
    /// With the stage that solves it.
    pub builder: HoscBuilder,
    rows: usize,
    place: Place,
}

pub struct Drawn {
    pub points: Array2<f64>,
    pub truth: Vec<Option<usize>>,
    pub clusters: usize,
}

impl Case {
    fn new<const D: usize>(
        name: &'static str,
        builder: HoscBuilder,
        rows: usize,
        place: impl Fn(&mut Random, usize) -> (usize, [f64; D]) + 'static,
    ) -> Self {
        let place = move |random: &mut Random, row: usize| {
            let (cluster, at) = place(random, row);
            (cluster, at.to_vec())
        };
        Self { name, builder, rows, place: Box::new(place) }
    }

    pub fn draw(&self, seed: u64) -> Drawn {
        let mut random = Random(Xoshiro256PlusPlus::seed_from_u64(seed));
        let (labels, places): (Vec<usize>, Vec<Vec<f64>>) =
            (0..self.rows).map(|row| (self.place)(&mut random, row)).unzip();
        Drawn {
            points: Array2::from_shape_vec((self.rows, places[0].len()), places.concat()).unwrap(),
            clusters: labels.iter().max().unwrap() + 1,
            truth: labels.into_iter().map(Some).collect(),
        }
    }
}

impl Drawn {
    /// The share of the points that a builder gets wrong with K open, and with K given.
    pub fn errors(&self, builder: &HoscBuilder) -> [f64; 2] {
        [builder.clone(), builder.clone().clusters(self.clusters)].map(|builder| self.error(&builder))
    }

    pub fn error(&self, builder: &HoscBuilder) -> f64 {
        metrics::misclassification_rate(&self.truth, builder.fit(&self.points).unwrap().labels()).unwrap()
    }
}

/// Points are flat when they agree in one column, whose spread counts `weight` times.
pub fn level(column: usize, weight: f64) -> impl Flatness {
    move |points: ArrayView2<f64>, _: usize| weight * points.column(column).std(0.0)
}

/// The distance of plane points from the circle or line that fits them best algebraically.
pub fn circle(points: ArrayView2<f64>, _: usize) -> f64 {
    let centred = &points - &points.mean_axis(Axis(0)).unwrap();
    let (x, y) = (centred.column(0), centred.column(1));
    let squares = x.pow2() + y.pow2();
    let (xx, xy, yy, xs, ys) = (x.dot(&x), x.dot(&y), y.dot(&y), x.dot(&squares), y.dot(&squares));
    let determinant = 2.0 * (xx * yy - xy * xy);
    if determinant <= 1e-12 * (xx + yy).powi(2) {
        return 0.0;
    }
    let centre = [(xs * yy - ys * xy) / determinant, (ys * xx - xs * xy) / determinant];
    ((&x - centre[0]).pow2() + (&y - centre[1]).pow2()).sqrt().std(0.0)
}

/// Neighbours under any distance, by brute force.
pub struct By(pub fn(&[f64], &[f64]) -> f64);

impl NeighborSearch for By {
    fn index(&self, points: ArrayView2<f64>) -> Result<Box<dyn NeighborIndex>> {
        let (distance, rows) = (self.0, points.rows().into_iter().map(|row| row.to_vec()).collect::<Vec<_>>());
        Ok(Box::new(move |query: &[f64], count: usize| {
            let mut ranked: Vec<(f64, usize)> = rows.iter().map(|row| distance(row, query)).zip(0..).collect();
            if count < ranked.len() {
                ranked.select_nth_unstable_by(count, |a, b| a.0.total_cmp(&b.0));
                ranked.truncate(count);
            }
            ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
            Ok(ranked.into_iter().map(|(_, row)| row).collect())
        }))
    }
}

/// A square lattice whose points are clustered by one column.
pub fn lattice(name: &'static str, side: usize, column: usize, order: usize) -> Case {
    let builder = Hosc::builder().dim(1).order(order).flatness(level(column, 1.0));
    Case::new(name, builder, side * side, move |random, row| {
        let cell = [row % side, row / side];
        (cell[column], cell.map(|step| step as f64 + random.normal(0.05)))
    })
}

pub fn of_measures() -> Vec<Case> {
    let curves = || Hosc::builder().dim(1);
    let concentric = |points: ArrayView2<f64>, _: usize| points.pow2().sum_axis(Axis(1)).sqrt().std(0.0);
    // Places at one speed keep a constant lag behind the clock in the last column.
    let one_pace = |points: ArrayView2<f64>, _: usize| (&points.column(0) - &(1e3 * &points.column(2))).std(0.0);
    vec![
        lattice("the rows of a lattice", 20, 1, 3),
        lattice("its columns", 20, 0, 3),
        lattice("its rows, with tuples of six", 20, 1, 6),
        Case::new("the planes of a lattice", Hosc::builder().dim(2).flatness(level(1, 1.0)), 729, |random, row| {
            let cell = [row % 9, row / 9 % 9, row / 81];
            (cell[1], cell.map(|step| step as f64 + random.normal(0.05)))
        }),
        Case::new("rings about a known centre", curves().flatness(concentric), 180, |random, row| {
            let radius = 1.0 + 0.01 * (row % 3) as f64 + random.normal(0.001);
            let turn = TAU * ((row / 3) as f64 + random.unit()) / 60.0;
            (row % 3, [radius * turn.cos(), radius * turn.sin()])
        }),
        Case::new("shells about it, no dim", Hosc::builder().flatness(concentric), 450, |random, row| {
            let direction = [0; 3].map(|_| random.normal(1.0));
            let length = direction.iter().map(|x| x * x).sum::<f64>().sqrt();
            let radius = 1.0 + 0.004 * (row % 3) as f64 + random.normal(0.0003);
            (row % 3, direction.map(|x| radius * x / length))
        }),
        Case::new("sparse crossing circles", curves().flatness(circle.with_min_points(4)), 72, |random, row| {
            let (turn, centre) = (TAU * ((row / 4) as f64 + 0.6 * random.unit()) / 18.0, 1.7 * (row % 4) as f64);
            (
                row % 4,
                [turn.cos() + 0.4 * centre.cos(), turn.sin() + 0.4 * centre.sin()].map(|x| x + random.normal(1e-4)),
            )
        }),
        Case::new("a wire in two colours", curves().flatness(level(2, 1e3)), 800, |random, row| {
            let along = random.unit();
            (row % 2, [along, 0.4 * along + random.normal(0.001), 3e-4 * (row % 2) as f64 + random.normal(3e-6)])
        }),
        Case::new("a wire that changes colour", curves().flatness(level(2, 1e3)), 2000, |random, _| {
            let along = random.unit();
            let colour = usize::from(along > 0.3);
            (colour, [along, along + random.normal(3e-4), 1e-6 * colour as f64 + random.normal(2e-8)])
        }),
        Case::new("three walkers on one path", curves().flatness(one_pace), 900, |random, row| {
            let along = random.unit();
            let time = along + 0.1 * (row % 3) as f64 + random.normal(0.004);
            (row % 3, [along, (3.0 * along).sin() + random.normal(0.003), 1e-3 * time])
        }),
    ]
}

/// The measure sees no corners, so here it joins what the search parts.
pub fn zigzags() -> Case {
    Case::new("zigzags of one colour each", Hosc::builder().dim(1).flatness(level(2, 1.0)), 900, |random, row| {
        let along = 3.0 * random.unit();
        let height = (along % 2.0 - 1.0).abs() + 0.5 * (row % 2) as f64;
        (row % 2, [along, height + random.normal(0.002), 0.1 * (row % 2) as f64 + random.normal(0.002)])
    })
}

pub fn of_searches() -> Vec<Case> {
    let by = |distance| Hosc::builder().neighbor_search(By(distance));
    let periodic = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| (a - b - (a - b).round()).powi(2)).sum();
    let cosine = |a: &[f64], b: &[f64]| {
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        -dot(a, b) / (dot(a, a) * dot(b, b)).sqrt()
    };
    let first_two = |a: &[f64], b: &[f64]| (a[0] - b[0]).hypot(a[1] - b[1]);
    let by_colour = |a: &[f64], b: &[f64]| (a[0] - b[0]).hypot(a[1] - b[1]).hypot(1e3 * (a[2] - b[2]));
    let waves = |gap: f64| {
        move |random: &mut Random, row: usize| {
            let along = 0.65 + 0.7 * random.unit();
            let height = 0.3 + gap * (row % 2) as f64 + 0.05 * (TAU * along).sin();
            (row % 2, [along.fract(), height + random.normal(0.03 * gap.min(0.03))])
        }
    };
    let direction = |random: &mut Random, row: usize, length: f64| {
        (row % 3, [0, 1, 2, 3, 4].map(|axis| length * (0.6 + f64::from(axis == row % 3) + random.normal(0.06))))
    };
    vec![
        Case::new("waves in a periodic box", by(periodic), 800, waves(0.3)),
        Case::new("close waves in it", by(periodic), 800, waves(0.008)),
        Case::new("sheets in it", by(periodic), 1500, |random, row| {
            let [x, y] = [0.7 + 0.6 * random.unit(), 0.75 + 0.5 * random.unit()];
            (row % 2, [x.fract(), y.fract(), 0.4 + 0.04 * (row % 2) as f64 + 0.2 * x + random.normal(0.001)])
        }),
        Case::new("blobs on its corner and edge", by(periodic), 600, |random, row| {
            let centre = [[0.0, 0.0], [0.5, 0.02], [0.4, 0.5]][row % 3];
            (row % 3, centre.map(|x: f64| (x + random.normal(0.04)).rem_euclid(1.0)))
        }),
        Case::new("directions at two lengths", by(cosine), 600, move |random, row| {
            let length = [1.0, 10.0][row % 2] * (1.0 + 0.2 * random.unit());
            direction(random, row, length)
        }),
        Case::new("directions at any length", by(cosine), 600, move |random, row| {
            let length = random.normal(3.0).exp();
            direction(random, row, length)
        }),
        Case::new("blobs beside columns of noise", by(first_two), 600, |random, row| {
            let [x, y] = [6.5 * (row % 3) as f64 + random.normal(1.0), random.normal(1.0)];
            (row % 3, [x, y, random.normal(50.0), 300.0 * (row % 2) as f64 + random.normal(50.0)])
        }),
        Case::new("a wire whose colour weighs more", by(by_colour), 800, |random, row| {
            let along = random.unit();
            (row % 2, [along, 0.4 * along + random.normal(0.001), 3e-4 * (row % 2) as f64 + random.normal(3e-6)])
        }),
    ]
}

/// Staggered rows of plants, which are no smooth curves.
pub fn of_kernel() -> Case {
    let nearest_only = |s: f64| (1.0 - (s / 0.4).powi(2)).max(0.0);
    Case::new("rows that a short kernel parts", Hosc::builder().kernel(nearest_only), 600, |random, row| {
        (
            row / 50,
            [(row % 50) as f64, 3.0 * (row / 50) as f64 + 0.4 * (row % 2) as f64].map(|x| x + random.normal(0.03)),
        )
    })
}
