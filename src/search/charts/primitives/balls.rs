//! A tree of nested balls over some points, to skip those that are far from a shape or from each other.

use std::ops::Range;

use super::scene::{UserRows, apart};
use crate::stages::primitive::length_of;

/// The most points in a ball that is not halved.
const LEAF: usize = 8;

pub(super) struct Balls {
    /// Each ball's points are a run of these.
    pub points: Vec<u32>,
    /// Each comes after its halves, so the last holds all the points.
    pub balls: Vec<PointsAround>,
}

pub(super) struct PointsAround {
    pub centre: Vec<f64>,
    pub radius: f64,
    pub run: Range<usize>,
    pub halves: Option<[usize; 2]>,
}

impl Balls {
    /// There is at least one point.
    pub(super) fn new(rows: &UserRows, points: Vec<u32>) -> Self {
        let mut tree = Self { points, balls: Vec::new() };
        tree.add(rows, 0..tree.points.len());
        tree
    }

    pub(super) fn root(&self) -> usize {
        self.balls.len() - 1
    }

    /// Visits the points within `radius` of the line through `at` with this unit direction, with how far along it each is.
    pub(super) fn along_line(
        &self,
        rows: &UserRows,
        [at, way]: [&[f64]; 2],
        radius: f64,
        mut visit: impl FnMut(u32, f64),
    ) {
        let place = |point: &[f64]| {
            let offsets = point.iter().zip(at).map(|(x, at)| x - at);
            let along: f64 = offsets.clone().zip(way).map(|(x, way)| x * way).sum();
            (along, length_of(offsets.zip(way).map(|(x, way)| x - along * way)))
        };
        let mut open = vec![self.root()];
        while let Some(ball) = open.pop().map(|ball| &self.balls[ball]) {
            match ball.halves {
                _ if place(&ball.centre).1 > radius + ball.radius => {}
                Some(halves) => open.extend(halves),
                None => {
                    let places = self.points[ball.run.clone()].iter().map(|&point| (point, place(rows.of(point))));
                    places
                        .filter(|(_, (_, aside))| *aside <= radius)
                        .for_each(|(point, (along, _))| visit(point, along));
                }
            }
        }
    }

    fn add(&mut self, rows: &UserRows, run: Range<usize>) -> usize {
        let points = &mut self.points[run.clone()];
        let (mut low, mut high) = (rows.of(points[0]).to_vec(), rows.of(points[0]).to_vec());
        for &point in &*points {
            for ((low, high), &x) in low.iter_mut().zip(&mut high).zip(rows.of(point)) {
                (*low, *high) = (low.min(x), high.max(x));
            }
        }
        let centre: Vec<f64> = low.iter().zip(&high).map(|(low, high)| low.midpoint(*high)).collect();
        let radius = apart(&centre, &low).max(apart(&centre, &high));
        let mut halves = None;
        if points.len() > LEAF {
            let width = |column: &usize| high[*column] - low[*column];
            let widest = (0..rows.columns).max_by(|a, b| width(a).total_cmp(&width(b))).unwrap_or(0);
            let half = points.len() / 2;
            points.select_nth_unstable_by(half, |&a, &b| rows.of(a)[widest].total_cmp(&rows.of(b)[widest]));
            halves = Some([self.add(rows, run.start..run.start + half), self.add(rows, run.start + half..run.end)]);
        }
        self.balls.push(PointsAround { centre, radius, run, halves });
        self.root()
    }
}
