//! Exact Euclidean search.

use rayon::prelude::*;

use super::shortlist::Shortlist;
use super::tree::Tree;
use crate::error::Result;
use crate::points::{Points, squared_distance};
use crate::progress::Monitor;

#[derive(Debug)]
pub(super) struct Exact {
    points: Points,
    tree: Option<Tree>,
}

impl Exact {
    pub(super) fn build(points: &Points, monitor: &Monitor) -> Result<Self> {
        Ok(Self {
            points: points.clone(),
            tree: Some(Tree::build(points, monitor)?),
        })
    }

    pub(super) fn brute_force(points: &Points) -> Self {
        Self {
            points: points.clone(),
            tree: None,
        }
    }

    fn search(&self, query: &[f64], own: u32, mut list: Shortlist) -> impl Iterator<Item = u32> {
        match &self.tree {
            Some(tree) => tree.search((0, 0, self.points.len()), query, own, &mut list),
            None => (0..self.points.len() as u32)
                .filter(|&p| p != own)
                .for_each(|p| {
                    list.offer(squared_distance(query, self.points.row(p as usize)), p);
                }),
        }
        list.sorted()
    }

    pub(super) fn fill_table(
        &self,
        count: usize,
        table: &mut [u32],
        monitor: &Monitor,
    ) -> Result<()> {
        table
            .par_chunks_mut(count)
            .enumerate()
            .try_for_each(|(point, row)| {
                let found = self.search(
                    self.points.row(point),
                    point as u32,
                    Shortlist::new(count, f64::MAX),
                );
                row.iter_mut()
                    .zip(found)
                    .for_each(|(to, neighbor)| *to = neighbor);
                monitor.advance(1)
            })
    }

    pub(super) fn nearest(&self, query: &[f64], count: usize, found: &mut Vec<u32>) {
        found.clear();
        found.extend(self.search(query, u32::MAX, Shortlist::new(count, f64::MAX)));
    }

    pub(super) fn within(&self, point: u32, squared_radius: f64) -> Vec<u32> {
        let list = Shortlist::new(usize::MAX, squared_radius);
        self.search(self.points.row(point as usize), point, list)
            .collect()
    }
}
