//! The pieces of a cluster that no step of `max_gap` connects.

use petgraph::unionfind::UnionFind;

use super::balls::Balls;
use super::scene::{UserRows, apart};
use crate::data::labels::{members_by_label, renumber};

/// The points in groups, such that two points within `gap` of each other are in the same one.
pub(super) fn pieces(rows: &UserRows, points: Vec<u32>, gap: f64) -> Vec<Vec<u32>> {
    if points.is_empty() || gap.is_infinite() {
        return vec![points];
    }
    let tree = &Balls::new(rows, points);
    let mut linker = Linker { rows, tree, gap, sets: UnionFind::new(tree.points.len()), is_whole: Vec::new() };
    for (place, ball) in tree.balls.iter().enumerate() {
        let [one, other] = ball.halves.unwrap_or([place; 2]);
        linker.is_whole.push(false);
        linker.link(one, other);
        linker.is_whole[place] = ball.run.clone().all(|point| linker.sets.equiv(point, ball.run.start));
    }
    let mut labels: Vec<u32> = linker.sets.into_labeling().into_iter().map(|root| root as u32).collect();
    let count = renumber(&mut labels);
    let mut pieces = members_by_label(&labels, count - 1);
    for piece in &mut pieces {
        piece.iter_mut().for_each(|place| *place = tree.points[*place as usize]);
        piece.sort_unstable();
    }
    pieces
}

struct Linker<'a> {
    rows: &'a UserRows,
    tree: &'a Balls,
    gap: f64,
    /// Of places in the tree's order.
    sets: UnionFind<usize>,
    /// Whether all of a ball's points are known to be connected.
    is_whole: Vec<bool>,
}

impl Linker<'_> {
    /// Connects each point of one ball with those of the other that are within the gap.
    fn link(&mut self, one: usize, other: usize) {
        let (tree, [a, b]) = (self.tree, [one, other].map(|ball| &self.tree.balls[ball]));
        let are_one = self.is_whole[one] && self.is_whole[other] && self.sets.equiv(a.run.start, b.run.start);
        if are_one || apart(&a.centre, &b.centre) - a.radius - b.radius > self.gap {
            return;
        }
        match (a.halves, b.halves) {
            (Some(halves), theirs) if theirs.is_none() || a.radius >= b.radius => {
                halves.into_iter().for_each(|half| self.link(half, other));
            }
            (_, Some(halves)) => halves.into_iter().for_each(|half| self.link(one, half)),
            _ => {
                for (i, j) in a.run.clone().flat_map(|i| b.run.clone().map(move |j| (i, j))) {
                    if apart(self.rows.of(tree.points[i]), self.rows.of(tree.points[j])) <= self.gap {
                        self.sets.union(i, j);
                    }
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::base::random;
    use crate::data::points::Points;

    #[test]
    fn pieces_are_those_of_all_pairs() {
        for seed in 0..40 {
            let mut random = random::stream(seed, 0);
            let (len, gap) = (random.random_range(1..300), random.random_range(0.02..0.3));
            let points = Points::from_coords((0..3 * len).map(|_| random.random()).collect(), 3);
            let (rows, mut sets) = (UserRows::new(&points, &points), UnionFind::new(len as usize));
            for (a, b) in (0..len).flat_map(|a| (0..a).map(move |b| (a, b))) {
                if apart(rows.of(a), rows.of(b)) <= gap {
                    sets.union(a, b);
                }
            }
            let mut labels: Vec<u32> = sets.into_labeling();
            let count = renumber(&mut labels);
            let mut found = pieces(&rows, (0..len).collect(), gap);
            found.sort();
            assert_eq!(found, members_by_label(&labels, count - 1));
        }
    }
}
