//! Widens a piece for as long as its surface stays as thin, which spares most of the patches and
//! merges on a plain one.

use std::ops::Range;

use super::atlas::Piece;
use super::chart::{Chart, ChartScratch};
use crate::base::error::Result;
use crate::geometry::space::Space;
use crate::search::prepare::level::Level;

/// A neighbour is taken in within this many deviations. A small piece predicts its surroundings only roughly.
const TAKEN_WITHIN: f64 = 8.0;
/// A wider piece is as thin if its variance is within this many standard errors of every narrower one.
const AS_THIN: f64 = 3.0;
/// In `seen_by`, for a point in a widened piece.
const TAKEN: u32 = u32::MAX;

/// Widens pieces within one run of the points of `space`, which are the `loose` ones of the level.
pub(crate) struct Widener<'a> {
    level: &'a Level<'a>,
    space: &'a Space,
    loose: &'a [u32],
    first: usize,
    /// For each point of the run, the number of the last piece that looked at it.
    seen_by: Vec<u32>,
    pieces: u32,
    scratch: ChartScratch,
    on_level: Vec<u32>,
}

impl<'a> Widener<'a> {
    pub(crate) fn new(level: &'a Level<'a>, space: &'a Space, loose: &'a [u32], run: Range<usize>) -> Self {
        let (seen_by, scratch) = (vec![0; run.len()], ChartScratch::default());
        Self { level, space, loose, first: run.start, seen_by, pieces: 0, scratch, on_level: Vec::new() }
    }

    /// Doubles the piece again and again, and keeps the widest that is as thin. Says whether it grew.
    pub(crate) fn widen(&mut self, Piece { members, tangents }: &mut Piece) -> Result<bool> {
        self.pieces += 1;
        self.on_level.clear();
        members.iter().for_each(|&point| _ = self.is_new(point));
        let (start, mut visited, mut chart) = (members.len(), 0, self.fit(members, tangents));
        let (mut kept, mut bound, mut turned) = (start, f64::INFINITY, tangents.clone());
        while chart.tangents().len() == tangents.len() && chart.noise.total < bound {
            let size = members.len();
            (kept, bound) = (size, bound.min((1.0 + AS_THIN * (2.0 / size as f64).sqrt()) * chart.noise.total));
            turned.copy_from_slice(chart.tangents());
            while visited < members.len() && members.len() < 2 * size {
                self.take_neighbors(members[visited], &chart, members)?;
                visited += 1;
            }
            if members.len() == size {
                break;
            }
            chart = self.fit(members, chart.tangents());
        }
        // A short way shows little, and there the moves judge better.
        if kept < 2 * self.level.neighbors() {
            members.truncate(start);
            return Ok(false);
        }
        members.truncate(kept);
        *tangents = turned;
        for &point in &*members {
            if let Some(seen_by) = self.slot(point) {
                *seen_by = TAKEN;
            }
        }
        Ok(true)
    }

    /// Only the nearer half of them, which cross no gap.
    fn take_neighbors(&mut self, point: u32, chart: &Chart, members: &mut Vec<u32>) -> Result<()> {
        let (space, limit, mut buffer) = (self.space, TAKEN_WITHIN.powi(2) * chart.basis.normals() as f64, Vec::new());
        for &other in space.near(point as usize, self.level.neighbors() / 2, &mut buffer)? {
            if self.is_new(other) && chart.misfit(space.points.row(other as usize)) < limit {
                members.push(other);
            }
        }
        Ok(())
    }

    /// Whether a point is free, in the run, and seen by this piece for the first time.
    #[inline]
    fn is_new(&mut self, point: u32) -> bool {
        let piece = self.pieces;
        self.slot(point).filter(|seen_by| **seen_by < piece).map(|seen_by| *seen_by = piece).is_some()
    }

    #[inline]
    fn slot(&mut self, point: u32) -> Option<&mut u32> {
        self.seen_by.get_mut((point as usize).wrapping_sub(self.first))
    }

    fn fit(&mut self, members: &[u32], tangents: &[f32]) -> Chart {
        self.on_level.extend(members[self.on_level.len()..].iter().map(|&point| self.loose[point as usize]));
        Chart::fit(self.level, &[&self.on_level], tangents, &mut self.scratch)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::fixtures::{close_lines, level};

    fn widened(level: &Level, members: Vec<u32>) -> Vec<u32> {
        let (all, mut piece) = (Vec::from_iter(0..level.len() as u32), Piece { members, tangents: vec![1.0, 0.0] });
        assert!(Widener::new(level, &level.space, &all, 0..all.len()).widen(&mut piece).unwrap());
        piece.members.sort_unstable();
        piece.members
    }

    #[test]
    fn a_piece_takes_all_of_its_line_and_none_of_a_close_one() {
        let (level, lines) = close_lines();
        assert_eq!(widened(&level, lines[0][40..52].to_vec()), lines[0]);
    }

    #[test]
    fn a_piece_stops_at_a_corner() {
        let level = level(200, |i| [i.min(100.0), (i - 100.0).max(0.0)]);
        let members = widened(&level, Vec::from_iter(40..52));
        assert!(members.len() > 90 && members.iter().all(|&point| point <= 101), "{members:?}");
    }
}
