//! A kd-tree.

use super::shortlist::Shortlist;
use crate::error::Result;
use crate::points::order::{LEAF, left_len, spatial, widen};
use crate::points::{Points, squared_distance};
use crate::progress::Monitor;

#[derive(Debug)]
pub(super) struct Tree {
    points: Points,
    order: Vec<u32>,
    boxes: Vec<f64>,
}

impl Tree {
    pub(super) fn build(points: &Points, monitor: &Monitor) -> Result<Self> {
        let mut order: Vec<u32> = (0..points.len() as u32).collect();
        if !points.has_spatial_order() {
            order = spatial(points.coords(), points.columns(), &order, monitor)?;
        }
        let mut tree = Self {
            points: points.clone(),
            order,
            boxes: Vec::new(),
        };
        tree.add(0, points.len());
        Ok(tree)
    }

    fn add(&mut self, start: usize, len: usize) {
        let columns = self.points.columns();
        let (mut lows, mut highs) = (vec![f64::MAX; columns], vec![f64::MIN; columns]);
        for &point in &self.order[start..start + len] {
            widen(&mut lows, &mut highs, self.points.row(point as usize));
        }
        self.boxes.extend(lows.into_iter().chain(highs));
        if len > LEAF {
            self.add(start, left_len(len));
            self.add(start + left_len(len), len - left_len(len));
        }
    }

    fn gap(&self, node: usize, query: &[f64]) -> f64 {
        let (lows, highs) = self.boxes[2 * node * query.len()..].split_at(query.len());
        let gaps = query.iter().zip(lows).zip(highs);
        gaps.map(|((q, lo), hi)| (lo - q).max(q - hi).max(0.0).powi(2))
            .sum::<f64>()
            * (1.0 - 1e-12)
    }

    pub(super) fn search(
        &self,
        (node, start, len): (usize, usize, usize),
        query: &[f64],
        own: u32,
        list: &mut Shortlist,
    ) {
        if len <= LEAF {
            for &point in self.order[start..start + len].iter().filter(|&&p| p != own) {
                list.offer(
                    squared_distance(query, self.points.row(point as usize)),
                    point,
                );
            }
            return;
        }
        let left = left_len(len);
        let children = [
            (node + 1, start, left),
            (node + 2 * left / LEAF, start + left, len - left),
        ];
        let mut children = children.map(|child| (self.gap(child.0, query), child));
        if children[1].0 < children[0].0 {
            children.swap(0, 1);
        }
        for (gap, child) in children {
            if gap <= list.threshold() {
                self.search(child, query, own, list);
            }
        }
    }
}
