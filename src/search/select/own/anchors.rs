//! The surface through each point, as a measure sees it.
//!
//! A measure only judges whole tuples, and among many tuples some are flat by chance. So each point gets
//! one *anchor*: itself and m − 2 neighbours, which any further neighbour completes to a tuple. The best
//! anchor is the one with which a good part of the neighbours is far flatter than the rest.

use ndarray::Array2;

use crate::affinity::measure::Measure;
use crate::affinity::probe::ROUNDING;
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::random;
use crate::base::subsets::Subsets;
use crate::data::neighbors::Neighbors;
use crate::data::points::squared_distance;
use crate::stages::job::Job;

/// The search for a point's anchor starts from the flattest of so many random tuples.
const DRAWS: usize = 48;
/// The rounds in which a point tries a neighbour's anchor. They mend the searches that failed.
const ROUNDS: usize = 2;
/// An anchor's next member is one of this many flattest neighbours: the farthest from the other
/// members, since a tuple with two nearly equal points is flat wherever the rest are.
const FLATTEST: usize = 3;
/// One in so many of the neighbours should lie on the point's surface, and as many should show what lies off it.
const QUARTER: usize = 4;

/// Neighbours are named by their rank in the point's row of the table.
#[derive(Clone)]
struct Anchor {
    /// Its members other than the point.
    members: Vec<usize>,
    /// Of the tuple that each neighbour completes. A member has that of a flat one.
    lengths: Vec<f32>,
    /// The mean log of the flattest lengths over a rough one. Lower is better.
    contrast: f64,
}

pub(super) struct Anchors<'a> {
    measure: Measure<'a>,
    table: &'a Neighbors,
    anchors: Vec<Anchor>,
}

/// Two neighbours, and how far they are from lying on one surface.
#[derive(Clone, Copy)]
pub(super) struct AnchorLink {
    pub ends: [u32; 2],
    pub length: f32,
}

impl<'a> Anchors<'a> {
    /// The table must have at least as many neighbours as a tuple has points.
    pub(super) fn find(job: Job, measure: Measure<'a>, table: &'a Neighbors) -> Result<Self> {
        let anchors = parallel::try_places(table.len(), |point| {
            job.monitor.check()?;
            AnchorSite::new(measure, table, point).search(job.settings.seed)
        })?;
        let mut found = Self { measure, table, anchors };
        for _ in 0..ROUNDS {
            let better = parallel::try_places(table.len(), |point| {
                job.monitor.check()?;
                let Some(members) = found.borrowed(point) else { return Ok(None) };
                let tried = AnchorSite::new(measure, table, point).anchor(members)?;
                Ok((tried.contrast < found.anchors[point].contrast).then_some(tried))
            })?;
            for (anchor, better) in found.anchors.iter_mut().zip(better) {
                if let Some(better) = better {
                    *anchor = better;
                }
            }
        }
        Ok(found)
    }

    /// How far `other` is from the surface through `point`, if it is a neighbour.
    pub(super) fn length(&self, point: u32, other: u32) -> Option<f32> {
        self.rank(point, other).map(|rank| self.anchors[point as usize].lengths[rank])
    }

    /// Each pair of mutual neighbours. Where two surfaces cross, two points may each
    /// lie on the other's surface and yet follow different ones, so the anchors must lie on them too.
    pub(super) fn links(&self, job: Job) -> Result<Vec<AnchorLink>> {
        let one_way = |from: u32, to: u32| {
            let direct = self.length(from, to)?;
            Some(self.members(to).filter_map(|member| self.length(from, member)).fold(direct, f32::max))
        };
        let rows = parallel::try_places(self.table.len(), |point| {
            let (later, point) = (self.table.of(point).iter().filter(|&&other| other as usize > point), point as u32);
            let link = |&other: &u32| {
                Some(AnchorLink { ends: [point, other], length: one_way(other, point)?.max(one_way(point, other)?) })
            };
            job.monitor.check().map(|()| later.filter_map(link).collect::<Vec<AnchorLink>>())
        })?;
        Ok(rows.concat())
    }

    /// The same for any two points, which have to be measured first.
    pub(super) fn link(&self, ends: [u32; 2]) -> Result<AnchorLink> {
        let [one, other] = ends.map(|end| [end].into_iter().chain(self.members(end)).map(|point| point as usize));
        let points: Vec<usize> = one.chain(other).collect();
        let (size, mut tuples, mut lengths) = (points.len() / 2, Vec::new(), Vec::new());
        for (anchor, rest) in [(0..size, size..2 * size), (size..2 * size, 0..size)] {
            for last in rest.filter(|&last| !points[anchor.clone()].contains(&points[last])) {
                tuples.extend(anchor.clone().chain([last]));
            }
        }
        self.measure.apply(&self.measure.gather(&points), &tuples, &mut lengths)?;
        Ok(AnchorLink { ends, length: lengths.into_iter().fold(ROUNDING, f64::max).min(f64::from(f32::MAX)) as f32 })
    }

    /// Of a point's anchor, but for the point itself.
    fn members(&self, point: u32) -> impl Iterator<Item = u32> {
        self.anchors[point as usize].members.iter().map(move |&rank| self.table.of(point as usize)[rank])
    }

    fn rank(&self, point: u32, other: u32) -> Option<usize> {
        self.table.of(point as usize).iter().position(|&listed| listed == other)
    }

    /// Members for a point's anchor from the neighbour on whose surface it lies best, of those with a better anchor.
    fn borrowed(&self, point: usize) -> Option<Vec<usize>> {
        let own = &self.anchors[point];
        let better = self.table.of(point).iter().filter(|&&other| self.anchors[other as usize].contrast < own.contrast);
        let lengths = better.filter_map(|&other| Some((other, self.length(other, point as u32)?)));
        let (lender, _) = lengths.min_by(|a, b| a.1.total_cmp(&b.1))?;
        let (theirs, near) = (&self.anchors[lender as usize], self.table.of(lender as usize));
        let ranks = theirs.members.iter().copied().chain(theirs.flattest_first());
        let offered = ranks.map(|rank| near[rank]).chain([lender]).filter_map(|other| self.rank(point as u32, other));
        let members: Vec<usize> = offered.take(own.members.len()).collect();
        (members.len() == own.members.len()).then_some(members)
    }
}

impl Anchor {
    /// The neighbours other than its members.
    fn flattest_first(&self) -> Vec<usize> {
        let mut ranks: Vec<usize> = (0..self.lengths.len()).filter(|rank| !self.members.contains(rank)).collect();
        ranks.sort_by(|&a, &b| self.lengths[a].total_cmp(&self.lengths[b]));
        ranks
    }
}

/// One point and its neighbours, ready to be measured.
struct AnchorSite<'a> {
    measure: Measure<'a>,
    /// The point, and then its neighbours.
    points: Vec<usize>,
    gathered: Array2<f64>,
}

impl<'a> AnchorSite<'a> {
    fn new(measure: Measure<'a>, table: &Neighbors, point: usize) -> Self {
        let points: Vec<usize> = [point].into_iter().chain(table.of(point).iter().map(|&p| p as usize)).collect();
        Self { measure, gathered: measure.gather(&points), points }
    }

    /// From its start, replaces the members in turn by a neighbour that is flat with them.
    fn search(&self, seed: u64) -> Result<Anchor> {
        let (neighbors, size) = (self.points.len() - 1, self.measure.order - 1);
        let mut sets = Subsets::new(neighbors, size, DRAWS, random::stream(seed, self.points[0] as u64));
        let (mut tuples, mut lengths) = (Vec::new(), Vec::new());
        while let Some(set) = sets.next() {
            tuples.extend([0].into_iter().chain(set.iter().map(|rank| rank + 1)));
        }
        self.measure.apply(&self.gathered, &tuples, &mut lengths)?;
        let flattest = tuples.chunks_exact(size + 1).zip(lengths).min_by(|a, b| a.1.total_cmp(&b.1));
        let (start, _) = flattest.expect("there is a tuple to start from");
        let (mut members, mut tried) = (Vec::from_iter(start[2..].iter().map(|place| place - 1)), Vec::new());
        for _ in 0..size {
            let anchor = self.anchor(members.clone())?;
            members.push(self.newcomer(&anchor));
            members.remove(0);
            tried.push(anchor);
        }
        Ok(tried.into_iter().min_by(|a, b| a.contrast.total_cmp(&b.contrast)).expect("a tuple has members"))
    }

    fn anchor(&self, members: Vec<usize>) -> Result<Anchor> {
        let neighbors = self.points.len() - 1;
        let others = || (0..neighbors).filter(|rank| !members.contains(rank));
        let (mut tuples, mut found) = (Vec::with_capacity(neighbors * self.measure.order), Vec::new());
        for other in others() {
            tuples.push(0);
            tuples.extend(members.iter().chain([&other]).map(|rank| rank + 1));
        }
        self.measure.apply(&self.gathered, &tuples, &mut found)?;
        found.iter_mut().for_each(|length| *length = length.clamp(ROUNDING, f64::from(f32::MAX)));
        let mut sorted = found.clone();
        sorted.sort_unstable_by(f64::total_cmp);
        let quarter = sorted.len().div_ceil(QUARTER);
        let flat = sorted[..quarter].iter().map(|length| length.ln()).sum::<f64>() / quarter as f64;
        let mut lengths = vec![sorted[0] as f32; neighbors];
        others().zip(found).for_each(|(rank, length)| lengths[rank] = length as f32);
        Ok(Anchor { members, lengths, contrast: flat - sorted[sorted.len() - quarter].ln() })
    }

    fn newcomer(&self, anchor: &Anchor) -> usize {
        let row = |place: usize| self.measure.points.row(self.points[place]);
        let clearance = |rank: &usize| {
            let places = [0].into_iter().chain(anchor.members[1..].iter().map(|member| member + 1));
            places.map(|place| squared_distance(row(place), row(rank + 1))).fold(f64::INFINITY, f64::min)
        };
        let flattest = anchor.flattest_first().into_iter().take(FLATTEST);
        flattest.max_by(|a, b| clearance(a).total_cmp(&clearance(b))).expect("a neighbour is left beside the members")
    }
}
