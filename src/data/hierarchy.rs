//! The tree of a fit: small groups of points, and the order in which they become one.
//!
//! It is held as merges between leaves that span them all. Any order of those merges is a tree, so a leaf can be
//! emptied, a merge moved below the cut, or two trees joined by one more, with no other change.

use std::collections::BinaryHeap;

use petgraph::unionfind::UnionFind;

use super::labels::{OUTLIER, members_by_label, renumber};
use super::points::{Points, halves};

/// Two groups become one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Merge {
    /// A leaf of each, where they meet.
    pub leaves: [u32; 2],
    /// Whether they were found to be different clusters. Such merges come after all others.
    pub is_above: bool,
    /// The nats that it costs the points of the smaller. Cheaper merges come first.
    pub price: f64,
    /// The log odds that they are one thing.
    pub evidence: f64,
}

/// A merge as SciPy has it. A node is a leaf, or the number of leaves plus that of an earlier step.
pub(crate) struct Step {
    pub nodes: [usize; 2],
    pub sizes: [usize; 2],
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Hierarchy {
    /// [`OUTLIER`] for a point in no leaf. No leaf is empty.
    pub leaf_of: Vec<u32>,
    /// In order, and one fewer than the leaves.
    pub merges: Vec<Merge>,
}

impl Merge {
    /// Of groups with no evidence either way.
    pub(crate) fn sure(leaves: [u32; 2], is_above: bool, price: f64) -> Self {
        Self { leaves, is_above, price, evidence: if is_above { f64::MIN } else { f64::MAX } }
    }
}

impl Hierarchy {
    /// The `merges` span the leaves, in any order. Leaves with no point go, and the others keep their order.
    pub(crate) fn new(mut leaf_of: Vec<u32>, mut merges: Vec<Merge>) -> Self {
        sort(&mut merges);
        // For each leaf its new number, and for each group that of one of its leaves.
        let mut numbers = vec![OUTLIER; merges.len() + 1];
        leaf_of.iter().filter(|&&leaf| leaf != OUTLIER).for_each(|&leaf| numbers[leaf as usize] = 0);
        (0..).zip(numbers.iter_mut().filter(|number| **number == 0)).for_each(|(next, number)| *number = next);
        leaf_of.iter_mut().filter(|leaf| **leaf != OUTLIER).for_each(|leaf| *leaf = numbers[*leaf as usize]);

        let (mut sets, mut any_leaf) = (UnionFind::<u32>::new(numbers.len()), numbers.clone());
        merges.retain_mut(|merge| {
            let [a, b] = merge.leaves;
            merge.leaves = [a, b].map(|leaf| match numbers[leaf as usize] {
                OUTLIER => any_leaf[sets.find_mut(leaf) as usize],
                number => number,
            });
            sets.union(a, b);
            any_leaf[sets.find_mut(a) as usize] = merge.leaves[0].min(merge.leaves[1]);
            !merge.leaves.contains(&OUTLIER)
        });
        Self { leaf_of, merges }
    }

    pub(crate) fn leaves(&self) -> usize {
        self.merges.len() + 1
    }

    /// The number of clusters that were found.
    pub(crate) fn found(&self) -> usize {
        1 + self.merges.iter().filter(|merge| merge.is_above).count()
    }

    /// Each leaf's cluster, where there are so many. They are numbered by their first leaf.
    pub(crate) fn cluster_of_leaf(&self, clusters: usize) -> Vec<u32> {
        let mut sets = UnionFind::<u32>::new(self.leaves());
        let taken = &self.merges[..self.leaves().saturating_sub(clusters)];
        taken.iter().for_each(|merge| _ = sets.union(merge.leaves[0], merge.leaves[1]));
        let mut labels = sets.into_labeling();
        renumber(&mut labels);
        labels
    }

    /// Each point's cluster, where there are so many.
    pub(crate) fn cut(&self, clusters: usize) -> Vec<u32> {
        let of_leaf = self.cluster_of_leaf(clusters);
        self.leaf_of.iter().map(|&leaf| of_leaf.get(leaf as usize).copied().unwrap_or(OUTLIER)).collect()
    }

    /// The sum over each leaf of a number for each point.
    pub(crate) fn totals(&self, values: impl IntoIterator<Item = u32>) -> Vec<usize> {
        let mut totals = vec![0; self.leaves()];
        for (&leaf, value) in self.leaf_of.iter().zip(values).filter(|(leaf, _)| **leaf != OUTLIER) {
            totals[leaf as usize] += value as usize;
        }
        totals
    }

    /// The step of each merge, for leaves of these `sizes`.
    pub(crate) fn steps(&self, mut sizes: Vec<usize>) -> Vec<Step> {
        let (mut sets, mut node_of) = (UnionFind::<u32>::new(self.leaves()), Vec::from_iter(0..self.leaves()));
        let step = |merge: &Merge| {
            let mut nodes = merge.leaves.map(|leaf| node_of[sets.find_mut(leaf) as usize]);
            nodes.sort_unstable();
            sets.union(merge.leaves[0], merge.leaves[1]);
            node_of[sets.find_mut(merge.leaves[0]) as usize] = sizes.len();
            sizes.push(sizes[nodes[0]] + sizes[nodes[1]]);
            Step { nodes, sizes: nodes.map(|node| sizes[node]) }
        };
        self.merges.iter().map(step).collect()
    }

    /// Moves merges below the cut until no cluster has fewer `rows` than `least`, or there is only one.
    pub(crate) fn join_smaller(&mut self, least: usize, rows: &[u32]) {
        let (mut sets, mut sizes) = (UnionFind::<u32>::new(self.leaves()), self.totals(rows.iter().copied()));
        for merge in &mut self.merges {
            let [a, b] = merge.leaves.map(|leaf| sizes[sets.find_mut(leaf) as usize]);
            merge.is_above &= a.min(b) >= least;
            if !merge.is_above {
                sets.union(merge.leaves[0], merge.leaves[1]);
                sizes[sets.find_mut(merge.leaves[0]) as usize] = a + b;
            }
        }
        sort(&mut self.merges);
    }

    /// Halves the widest leaves until there are so many, of which the points must be enough. Each count goes on from
    /// the one before, so all cuts stay nested.
    pub(crate) fn divide(&mut self, leaves: usize, points: &Points) {
        if leaves <= self.leaves() {
            return;
        }
        let offer = |leaf: u32, members: &[u32]| {
            let (gain, [kept, moved]) = halves::by_widest_gap(points, members)?;
            // Numbers that are not negative sort as their bits do.
            Some((gain.to_bits(), leaf, kept, moved))
        };
        let groups = members_by_label(&self.leaf_of, self.leaves());
        let mut offers: BinaryHeap<_> =
            (0..self.leaves() as u32).filter_map(|leaf| offer(leaf, &groups[leaf as usize])).collect();
        let mut lowest = Vec::new();
        for new in self.leaves() as u32..leaves as u32 {
            let Some((_, old, kept, moved)) = offers.pop() else { break };
            moved.iter().for_each(|&point| self.leaf_of[point as usize] = new);
            lowest.push(Merge::sure([old, new], false, 0.0));
            offers.extend([offer(old, &kept), offer(new, &moved)].into_iter().flatten());
        }
        self.merges.splice(..0, lowest.into_iter().rev());
    }
}

/// Equals keep their order, in which a group is made before it is merged.
fn sort(merges: &mut [Merge]) {
    merges.sort_by(|a, b| a.is_above.cmp(&b.is_above).then(a.price.total_cmp(&b.price)));
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Leaves in a row, with a point each. Merges that cost over 1 are above the cut.
    fn chain(prices: &[f64], leaf_of: Vec<u32>) -> Hierarchy {
        let merge = |(leaf, &price): (u32, &f64)| Merge::sure([leaf, leaf + 1], price > 1.0, price);
        Hierarchy::new(leaf_of, (0..).zip(prices).map(merge).collect())
    }

    #[test]
    fn cuts_undo_the_dearest_merges() {
        let tree = chain(&[0.1, 3.0, 0.5, 2.0], (0..5).collect());
        assert_eq!((tree.found(), tree.cut(3)), (3, vec![0, 0, 1, 1, 2]));
        assert_eq!([tree.cut(2), tree.cut(4)], [[0, 0, 1, 1, 1], [0, 0, 1, 2, 3]]);
        let steps = tree.steps(vec![1; 5]).into_iter().map(|step| (step.nodes, step.sizes));
        assert!(steps.eq([([0, 1], [1, 1]), ([2, 3], [1, 1]), ([4, 6], [1, 2]), ([5, 7], [2, 3])]));
    }

    #[test]
    fn an_empty_leaf_goes_and_its_neighbours_meet_at_the_dearer_merge() {
        let tree = chain(&[0.1, 3.0, 0.5], vec![0, OUTLIER, 2, 3]);
        assert_eq!(tree.leaf_of, [0, OUTLIER, 1, 2]);
        assert_eq!(tree.merges, [Merge::sure([1, 2], false, 0.5), Merge::sure([0, 1], true, 3.0)]);
    }

    #[test]
    fn a_small_cluster_takes_its_cheapest_merge() {
        let mut tree = chain(&[3.0, 2.0, 4.0], (0..4).collect());
        tree.join_smaller(5, &[9, 1, 9, 9]);
        assert_eq!(tree.cut(tree.found()), [0, 1, 1, 2]);
    }

    #[test]
    fn a_leaf_is_divided_at_its_widest_gaps_first() {
        let points = Points::from_coords(vec![0.0, 1.0, 20.0, 21.0, 30.0], 1);
        let mut tree = Hierarchy::new(vec![0; 5], Vec::new());
        tree.divide(5, &points);
        let cut = |clusters| Some(tree.cut(clusters)).map(|mut labels| (renumber(&mut labels), labels)).unwrap();
        assert_eq!([cut(2), cut(3)], [(2, vec![0, 0, 1, 1, 1]), (3, vec![0, 0, 1, 1, 2])]);
        assert_eq!(cut(5).0, 5);
    }
}
