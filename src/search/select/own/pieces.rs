//! The pieces that a measure's links make, and the thickness η at which to take them.
//!
//! As η grows, more links count as flat and the pieces merge. Fragments of one surface merge all the
//! while. Surfaces that the measure tells apart stay as they are over a *plateau* of η.

use std::ops::Range;

use petgraph::unionfind::UnionFind;

use super::anchors::AnchorLink;
use crate::data::labels::OUTLIER;

/// η doubles in this many rungs.
const RUNGS_PER_OCTAVE: f32 = 4.0;
/// Over a plateau, merges lose fewer nats of the labels' entropy than this. Two of seventy equal pieces lose as much.
const STEADY: f64 = 0.02;
/// The rungs of the narrowest plateau: chance alone leaves narrower ones.
const NARROWEST: usize = 3;
/// From this many rungs on a plateau is beyond doubt, and of two such the finer is taken.
const CLEAR: usize = 8;
/// Pieces must hold this share of the points. The rest may be clutter.
const LEAST_COVER: f64 = 0.5;

/// The pieces at one η.
struct PiecesAtThickness {
    thickness: f32,
    pieces: usize,
    /// The entropy that merges of two pieces have lost so far.
    lost: f64,
}

pub(super) struct Ladder {
    /// Only those whose pieces cover enough.
    rungs: Vec<PiecesAtThickness>,
}

impl Ladder {
    /// The links are shortest first. A group of under `least_size` points is no piece, and its points are *loose*.
    pub(super) fn new(links: &[AnchorLink], points: usize, least_size: usize) -> Self {
        let (mut sets, mut sizes) = (UnionFind::<u32>::new(points), vec![1; points]);
        let (mut pieces, mut covered, mut lost, mut rungs) = (0, 0, 0.0, Vec::new());
        let (mut left, mut thickness) = (links, links.first().map_or(0.0, |link| link.length));
        let entropy = |size: usize| size as f64 * (size as f64).ln() / points as f64;
        while !left.is_empty() {
            let (taken, rest) = left.split_at(left.partition_point(|link| link.length <= thickness));
            for link in taken {
                let [a, b] = link.ends.map(|end| sizes[sets.find_mut(end) as usize]);
                if !sets.union(link.ends[0], link.ends[1]) {
                    continue;
                }
                sizes[sets.find_mut(link.ends[0]) as usize] = a + b;
                if a + b >= least_size {
                    pieces = pieces + 1 - usize::from(a >= least_size) - usize::from(b >= least_size);
                    covered += [a, b].into_iter().filter(|&size| size < least_size).sum::<usize>();
                }
                if a.min(b) >= least_size {
                    lost += entropy(a + b) - entropy(a) - entropy(b);
                }
            }
            let cover = covered as f64 / points as f64;
            rungs.extend((cover >= LEAST_COVER).then_some(PiecesAtThickness { thickness, pieces, lost }));
            (left, thickness) = (rest, thickness * RUNGS_PER_OCTAVE.recip().exp2());
        }
        Self { rungs }
    }

    /// The η at which every link counts, if the pieces then cover enough.
    pub(super) fn top(&self) -> Option<f32> {
        self.rungs.last().map(|rung| rung.thickness)
    }

    /// The η in the middle of the plateau that has this many pieces, or else of the clearest one.
    /// The last plateau, which never ends, is none of them.
    pub(super) fn plateau(&self, pieces: Option<usize>) -> Option<f32> {
        let from = |start: usize| {
            let width = self.rungs[start..].iter().position(|rung| rung.lost - self.rungs[start].lost > STEADY)?;
            (width >= NARROWEST).then_some(start..start + width)
        };
        let plateaus = (0..self.rungs.len()).filter_map(from);
        let runs = plateaus.map(|plateau| (self.steadiest(plateau.clone(), pieces), plateau.len().min(CLEAR)));
        let is_as_told = |run: &[PiecesAtThickness]| Some(run[0].pieces) == pieces;
        let (run, _) = runs.rev().max_by_key(|&(run, width)| (is_as_told(run), width))?;
        Some(run[run.len() / 2].thickness)
    }

    /// The longest run of a plateau's rungs with one count of pieces: the count wanted, if some have it.
    fn steadiest(&self, plateau: Range<usize>, pieces: Option<usize>) -> &[PiecesAtThickness] {
        let runs = self.rungs[plateau].chunk_by(|a, b| a.pieces == b.pieces);
        runs.max_by_key(|run| (Some(run[0].pieces) == pieces, run.len())).expect("a plateau has rungs")
    }
}

/// Each point's piece under the links that are `flat`, or `OUTLIER` if it is loose.
pub(super) fn pieces(flat: &[AnchorLink], points: usize, least_size: usize) -> Vec<u32> {
    let mut sets = UnionFind::<u32>::new(points);
    flat.iter().for_each(|link| _ = sets.union(link.ends[0], link.ends[1]));
    let mut labels = sets.into_labeling();
    let mut sizes = vec![0; points];
    labels.iter().for_each(|&root| sizes[root as usize] += 1);
    labels.iter_mut().filter(|root| sizes[**root as usize] < least_size).for_each(|root| *root = OUTLIER);
    labels
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::labels::renumber;

    /// A chain of 120 points whose links have lengths from 1 to 2, but for those into the listed points.
    fn chain(longer: &[(u32, f32)]) -> Vec<AnchorLink> {
        let length = |point: u32| match longer.iter().find(|listed| listed.0 == point) {
            Some(listed) => listed.1,
            None => 1.0 + (point * 37 % 120) as f32 / 120.0,
        };
        let mut links: Vec<AnchorLink> =
            (1..120).map(|point| AnchorLink { ends: [point - 1, point], length: length(point) }).collect();
        links.sort_by(|a, b| a.length.total_cmp(&b.length));
        links
    }

    fn count(links: &[AnchorLink], wanted: Option<usize>) -> Option<usize> {
        let thickness = Ladder::new(links, 120, 6).plateau(wanted)?;
        Some(renumber(&mut pieces(&links[..links.partition_point(|link| link.length <= thickness)], 120, 6)))
    }

    #[test]
    fn only_links_far_longer_than_the_rest_part_a_chain() {
        assert_eq!(count(&chain(&[]), None), None);
        assert_eq!(count(&chain(&[(60, 2.2)]), None), None);
        assert_eq!(count(&chain(&[(40, 20.0), (80, 20.0), (60, 2.5)]), None), Some(3));
    }

    #[test]
    fn of_two_clear_plateaus_the_finer_is_taken_unless_the_count_is_given() {
        let links = chain(&[(30, 20.0), (60, 1e4), (90, 20.0)]);
        assert_eq!([None, Some(2), Some(4)].map(|wanted| count(&links, wanted)), [Some(4), Some(2), Some(4)]);
    }
}
