//! All points' neighbours, a leaf at a time.
//!
//! A point's neighbourhood is about as wide as that of the point before it. So guess a radius,
//! take everything inside it from the leaves near this one, and sort. A guess that catches enough
//! points gives the exact answer; one that fails is widened, or left to a plain tree search.

use super::ranking::{CAPACITY, Ranking};
use super::shortlist::{Shortlist, write_row};
use super::tree::{Interval, Node, squared_gap};
use super::tree_search::TreeSearch;
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::progress::Monitor;
use crate::base::simd::{dot, squared_distance, vectorized};
use crate::data::points::order::{LEAF, TREE_COLUMNS};

/// Points in one parallel task. Each task starts with one slow query, for want of a guess.
const POINTS_PER_TASK: usize = 32 * LEAF;
/// The most leaves around one leaf that are worth testing for each of its points.
const MOST_LEAVES: usize = 512;
/// Leaves are gathered for this many times the squared radius, to serve the next guesses too.
const GATHER_SLACK: f64 = 1.6;
/// Guesses for one point.
const ATTEMPTS: usize = 4;
/// The margin of a guess grows on a miss and shrinks on a hit. These settle at one miss in twelve.
const ON_MISS: f64 = 1.12;
const ON_HIT: f64 = 0.99;
/// The margin, as a share of the last squared radius: its start, and its range.
const FIRST_MARGIN: f64 = 0.3;
const MARGINS: [f64; 2] = [0.01, 2.0];

impl TreeSearch {
    pub(super) fn fill_table(&self, count: usize, table: &mut [u32], monitor: &Monitor) -> Result<()> {
        let mut rows: Vec<&mut [u32]> = table.chunks_mut(count).collect();
        if !self.tree.order().is_sorted() {
            let take = |&point: &u32| std::mem::take(&mut rows[point as usize]);
            rows = self.tree.order().iter().map(take).collect();
        }
        parallel::try_map(rows.chunks_mut(POINTS_PER_TASK).enumerate(), |(task, rows)| {
            let mut sweep = Sweep::new(self, count);
            vectorized(
                #[inline(always)]
                || {
                    for (leaf, rows) in (task * POINTS_PER_TASK / LEAF..).zip(rows.chunks_mut(LEAF)) {
                        sweep.fill_leaf(leaf, rows);
                        if self.projection.is_some() {
                            monitor.check()?;
                        }
                    }
                    monitor.advance(rows.len())
                },
            )
        })
        .map(drop)
    }
}

struct Sweep<'a> {
    search: &'a TreeSearch,
    /// Points to find, the query's own included.
    wanted: usize,
    /// The squared radius of the last neighbourhood.
    last: f64,
    margin: f64,
    near: NearLeaves,
    ranking: Ranking,
}

impl<'a> Sweep<'a> {
    fn new(search: &'a TreeSearch, count: usize) -> Self {
        Self {
            search,
            wanted: count + 1,
            last: 0.0,
            margin: FIRST_MARGIN,
            near: NearLeaves::default(),
            ranking: Ranking::new(),
        }
    }

    #[inline(always)]
    fn fill_leaf(&mut self, leaf: usize, rows: &mut [&mut [u32]]) {
        let tree = &self.search.tree;
        let coords = tree.leaf_coords(leaf);
        self.near.center_on(coords, rows.len());
        let mut key = [0.0; TREE_COLUMNS];
        for (lane, row) in rows.iter_mut().enumerate() {
            let point = tree.order()[leaf * LEAF + lane];
            let query = self.search.points.row(point as usize);
            for (at, axis) in key.iter_mut().zip(coords) {
                *at = axis[lane];
            }
            let searched;
            let sorted = if let Some(threshold) = self.guess(&key[..coords.len()], query) {
                self.ranking.sorted(threshold)
            } else {
                let mut list = Shortlist::nearest(self.wanted);
                self.search.search(query, &mut list);
                searched = list.sorted();
                &searched
            };
            self.last = sorted[self.wanted - 1].distance;
            write_row(sorted, point, row);
        }
    }

    /// Fills the ranking with enough points and returns their squared radius, if a guess works.
    #[inline(always)]
    fn guess(&mut self, key: &[f64], query: &[f64]) -> Option<f64> {
        if !self.last.is_normal() || self.wanted > CAPACITY / 2 {
            return None;
        }
        let mut threshold = self.last * (1.0 + self.margin);
        for attempt in 0..ATTEMPTS {
            self.collect(key, query, threshold)?;
            let is_hit = self.ranking.len() >= self.wanted;
            if attempt == 0 {
                let change = if is_hit { ON_HIT } else { ON_MISS };
                self.margin = (self.margin * change).clamp(MARGINS[0], MARGINS[1]);
            }
            if is_hit {
                return Some(threshold);
            }
            threshold *= 1.0 + self.margin * (attempt + 1) as f64;
        }
        None
    }

    /// Fills the ranking with every point within `threshold`, unless they are too many.
    #[inline(always)]
    fn collect(&mut self, key: &[f64], query: &[f64], threshold: f64) -> Option<()> {
        let TreeSearch { points, tree, projection } = self.search;
        let limit = match projection {
            Some(projection) => projection.loosen(threshold, dot(query, query).sqrt()),
            None => threshold,
        };
        self.ranking.clear();
        for &leaf in self.near.within(self.search, key, limit)? {
            let distances = tree.distances(leaf as usize, key);
            self.ranking.offer_leaf(&distances, leaf * LEAF as u32, limit)?;
        }
        self.ranking.rename(tree.order());
        if projection.is_some() {
            self.ranking.remeasure(
                threshold,
                #[inline(always)]
                |point, _| squared_distance(query, points.row(point as usize)),
            );
        }
        Some(())
    }
}

/// The leaves around the current one.
#[derive(Default)]
struct NearLeaves {
    extent: Vec<Interval>,
    /// The squared distance from `extent` up to which every leaf is listed.
    reach: f64,
    /// The least reach that was found to take in too many leaves.
    hopeless: f64,
    nodes: Vec<Node>,
    /// For each group of listed leaves and each axis, their lows and their highs side by side.
    boxes: Vec<[[f64; GROUP]; 2]>,
    chosen: Vec<u32>,
}

/// Leaves whose boxes are tested at once.
const GROUP: usize = 8;

impl NearLeaves {
    #[inline(always)]
    fn center_on(&mut self, coords: &[[f64; LEAF]], len: usize) {
        let extent = |axis: &[f64; LEAF]| {
            let widen = |[low, high]: Interval, &x: &f64| [low.min(x), high.max(x)];
            axis[..len].iter().fold([f64::MAX, f64::MIN], widen)
        };
        self.extent.clear();
        self.extent.extend(coords.iter().map(extent));
        (self.reach, self.hopeless) = (0.0, f64::INFINITY);
    }

    /// The leaves within a squared distance of `key`, which lies in the current leaf.
    #[inline(always)]
    fn within(&mut self, search: &TreeSearch, key: &[f64], limit: f64) -> Option<&[u32]> {
        if limit > self.reach {
            self.gather(search, limit * GATHER_SLACK)?;
        }
        let mut count = 0;
        for (boxes, nodes) in self.boxes.chunks_exact(key.len()).zip(self.nodes.chunks(GROUP)) {
            let mut gaps = [0.0; GROUP];
            for ([lows, highs], &at) in boxes.iter().zip(key) {
                for lane in 0..GROUP {
                    gaps[lane] += squared_gap([lows[lane], highs[lane]], [at, at]);
                }
            }
            for (node, &gap) in nodes.iter().zip(&gaps) {
                self.chosen[count] = node.leaf() as u32;
                count += usize::from(gap <= limit);
            }
        }
        Some(&self.chosen[..count])
    }

    fn gather(&mut self, search: &TreeSearch, reach: f64) -> Option<()> {
        let (tree, axes) = (&search.tree, search.tree.axes());
        if reach * GATHER_SLACK >= self.hopeless {
            return None;
        }
        if !tree.leaves_near(&self.extent, reach, MOST_LEAVES, &mut self.nodes) {
            (self.reach, self.hopeless) = (0.0, reach);
            return None;
        }
        self.reach = reach;
        self.chosen.resize(self.nodes.len(), 0);
        self.boxes.resize(self.nodes.len().div_ceil(GROUP) * axes, [[0.0; GROUP]; 2]);
        for (boxes, nodes) in self.boxes.chunks_exact_mut(axes).zip(self.nodes.chunks(GROUP)) {
            for (lane, &node) in nodes.iter().enumerate() {
                for ([lows, highs], &[low, high]) in boxes.iter_mut().zip(tree.extent(node)) {
                    (lows[lane], highs[lane]) = (low, high);
                }
            }
        }
        Some(())
    }
}
