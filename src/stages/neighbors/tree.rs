//! A kd-tree that is only boxes around runs of points in spatial order.

use super::ranking::Ranking;
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::progress::Monitor;
use crate::data::points::Points;
use crate::data::points::order::{LEAF, left_len, spatial};

/// Leaves in one parallel task of the build.
const LEAVES_PER_TASK: usize = 256;

/// The least and greatest coordinate along one axis.
pub(super) type Interval = [f64; 2];

#[derive(Debug)]
pub(super) struct BoxTree {
    axes: usize,
    /// The point at each place.
    order: Vec<u32>,
    /// For each leaf and axis, the coordinates side by side. Unused places lie at infinity.
    coords: Vec<[f64; LEAF]>,
    /// For each node in preorder and each axis, the extent of its points.
    boxes: Vec<Interval>,
}

/// A run of places, and its number in preorder.
#[derive(Clone, Copy)]
pub(super) struct Node {
    number: usize,
    start: usize,
    len: usize,
}

impl Node {
    fn children(self) -> Option<[Self; 2]> {
        let Self { number, start, len } = self;
        let left = left_len(len);
        let child = |number, start, len| Self { number, start, len };
        (len > LEAF)
            .then(|| [child(number + 1, start, left), child(number + 2 * left / LEAF, start + left, len - left)])
    }

    pub(super) fn leaf(self) -> usize {
        self.start / LEAF
    }
}

impl BoxTree {
    pub(super) fn build(keys: &Points, monitor: &Monitor) -> Result<Self> {
        let axes = keys.columns();
        let mut order: Vec<u32> = (0..keys.len() as u32).collect();
        if !keys.has_spatial_order() {
            order = spatial(keys.coords(), axes, &order, monitor)?;
        }
        let leaves = order.len().div_ceil(LEAF);
        // Zeros cost nothing until the threads touch them.
        let mut coords = vec![[0.0; LEAF]; leaves * axes];
        parallel::for_rows(&mut coords, axes, LEAVES_PER_TASK, |number, leaf| {
            leaf.fill([f64::INFINITY; LEAF]);
            for (lane, &point) in order[number * LEAF..].iter().take(LEAF).enumerate() {
                for (axis, &value) in leaf.iter_mut().zip(keys.row(point as usize)) {
                    axis[lane] = value;
                }
            }
        });
        monitor.check()?;
        let boxes = vec![[0.0; 2]; (2 * leaves).max(1) * axes];
        let mut tree = Self { axes, order, coords, boxes };
        if leaves > 0 {
            tree.enclose(tree.root());
        }
        Ok(tree)
    }

    fn root(&self) -> Node {
        Node { number: 0, start: 0, len: self.order.len() }
    }

    fn enclose(&mut self, node: Node) {
        let children = node.children();
        children.into_iter().flatten().for_each(|child| self.enclose(child));
        for axis in 0..self.axes {
            let join = |[low, high]: Interval, [a, b]: Interval| {
                [if a < low { a } else { low }, if b > high { b } else { high }]
            };
            self.boxes[node.number * self.axes + axis] = match children {
                Some([left, right]) => join(self.extent(left)[axis], self.extent(right)[axis]),
                None => {
                    let values = self.leaf_coords(node.leaf())[axis][..node.len].iter();
                    values.fold([f64::MAX, f64::MIN], |extent, &x| join(extent, [x, x]))
                }
            };
        }
    }

    pub(super) fn axes(&self) -> usize {
        self.axes
    }

    pub(super) fn order(&self) -> &[u32] {
        &self.order
    }

    #[inline(always)]
    pub(super) fn extent(&self, node: Node) -> &[Interval] {
        &self.boxes[node.number * self.axes..][..self.axes]
    }

    #[inline(always)]
    pub(super) fn leaf_coords(&self, leaf: usize) -> &[[f64; LEAF]] {
        &self.coords[leaf * self.axes..][..self.axes]
    }

    /// The squared distances from `key` to the places of a leaf.
    #[inline(always)]
    pub(super) fn distances(&self, leaf: usize, key: &[f64]) -> [f64; LEAF] {
        let mut sums = [0.0; LEAF];
        for (coords, &at) in self.leaf_coords(leaf).iter().zip(key) {
            for lane in 0..LEAF {
                sums[lane] += (coords[lane] - at) * (coords[lane] - at);
            }
        }
        sums
    }

    /// The squared distance from `key` to a node's box.
    #[inline(always)]
    fn gap(&self, node: Node, key: &[f64]) -> f64 {
        let extent = self.boxes[node.number * key.len()..][..key.len()].iter().zip(key);
        extent.fold(0.0, |sum, (&extent, &at)| sum + squared_gap(extent, [at, at]))
    }

    /// Shows `visit` the points within a squared distance of `key`, from the nearer leaves first.
    /// `visit` gets a point's squared distance and the point, and returns the limit from then on.
    pub(super) fn search(&self, key: &[f64], mut limit: f64, mut visit: impl FnMut(f64, u32) -> f64) {
        if !self.order.is_empty() {
            self.descend(self.root(), key, &mut limit, &mut visit);
        }
    }

    fn descend(&self, node: Node, key: &[f64], limit: &mut f64, visit: &mut impl FnMut(f64, u32) -> f64) {
        let Some(children) = node.children() else {
            let points = &self.order[node.start..][..node.len];
            for (distance, &point) in self.distances(node.leaf(), key).into_iter().zip(points) {
                if distance <= *limit {
                    *limit = visit(distance, point);
                }
            }
            return;
        };
        let gaps = [self.gap(children[0], key), self.gap(children[1], key)];
        let nearer = usize::from(gaps[1] < gaps[0]);
        for side in [nearer, 1 - nearer] {
            if gaps[side] <= *limit {
                self.descend(children[side], key, limit, visit);
            }
        }
    }

    /// Fills the ranking with the `wanted` places nearest to `key` and a few more, and returns a squared distance that
    /// they are within. `None` if too many are equally far. There are at least so many points.
    #[inline(always)]
    pub(super) fn rank_nearest(&self, key: &[f64], wanted: usize, ranking: &mut Ranking) -> Option<f64> {
        let (mut limit, mut full) = (f64::MAX, wanted);
        // The farther halves on the way down, with their squared distances. No tree is deeper.
        let (mut open, mut depth) = ([(self.root(), 0.0); u32::BITS as usize], 1);
        ranking.clear();
        while depth > 0 {
            depth -= 1;
            let (mut node, mut gap) = open[depth];
            while gap <= limit {
                let Some([left, right]) = node.children() else {
                    ranking.offer_leaf(&self.distances(node.leaf(), key), node.start as u32, limit)?;
                    if ranking.len() >= full {
                        limit = ranking.tighten(wanted);
                        full = ranking.len() + wanted / 2;
                    }
                    break;
                };
                let [left, right] = [(left, self.gap(left, key)), (right, self.gap(right, key))];
                ((node, gap), open[depth]) = if right.1 < left.1 { (right, left) } else { (left, right) };
                depth += 1;
            }
        }
        (ranking.len() >= wanted).then(|| ranking.tighten(wanted))
    }

    /// Lists the leaves within a squared distance of a box, in order. Gives up and returns false
    /// if there are more than `most`.
    pub(super) fn leaves_near(&self, extent: &[Interval], limit: f64, most: usize, found: &mut Vec<Node>) -> bool {
        found.clear();
        self.collect(self.root(), extent, limit, most, found)
    }

    fn collect(&self, node: Node, extent: &[Interval], limit: f64, most: usize, found: &mut Vec<Node>) -> bool {
        let Some(children) = node.children() else {
            found.push(node);
            return found.len() <= most;
        };
        children.into_iter().all(|child| {
            let axes = self.extent(child).iter().zip(extent);
            let gap = axes.fold(0.0, |sum, (&a, &b)| sum + squared_gap(a, b));
            gap > limit || self.collect(child, extent, limit, most, found)
        })
    }
}

/// Plain comparisons, which vectorise where `f64::max` does not.
#[inline(always)]
pub(super) fn squared_gap([low, high]: Interval, [other_low, other_high]: Interval) -> f64 {
    let greater = |a: f64, b: f64| if a > b { a } else { b };
    let gap = greater(greater(low - other_high, other_low - high), 0.0);
    gap * gap
}
