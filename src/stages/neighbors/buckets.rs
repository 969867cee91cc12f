//! Approximate search, for points that fill too many dimensions for a tree to prune.
//!
//! The points lie in buckets around the centres of k-means, and a query looks only into the nearest buckets. It
//! finds those by the same search among the centres, so its cost hardly grows with the number of points.

use crate::base::error::Result;
use crate::base::parallel;
use crate::base::progress::Monitor;
use crate::base::sample::spread;
use crate::base::simd::vectorized;
use crate::data::labels::members_by_label;
use crate::data::points::Points;
use crate::data::points::halves::centre_of;
use crate::data::points::order::LEAF;

/// The points in a typical bucket. Smaller ones fit a neighbourhood better, but there are more to choose among.
const BUCKET: usize = 128;
/// A query looks at so many points, or so many for each that it wants if that is more. In ten dimensions it then
/// finds over nine in ten of its neighbours.
pub(super) const SEEN: usize = 2048;
const SEEN_FOR_EACH: usize = 16;
/// Steps of k-means, each of which costs a query for every point.
const STEPS: usize = 2;
/// Queries in one parallel task.
const QUERIES_PER_TASK: usize = 256;

#[derive(Debug)]
pub(super) struct Buckets {
    points: Points,
    buckets: Vec<Bucket>,
    /// The search among the buckets' centres, unless one bucket has all the points.
    centres: Option<Box<Self>>,
}

#[derive(Debug)]
struct Bucket {
    members: Vec<u32>,
    origin: Vec<f64>,
    /// For each run of members and each column, their offsets from the origin. Those keep their digits in 32 bits.
    offsets: Vec<[f32; LEAF]>,
}

impl Buckets {
    pub(super) fn build(points: &Points, monitor: &Monitor) -> Result<Self> {
        let (mut groups, mut centres) = (vec![Vec::from_iter(0..points.len() as u32)], None);
        if points.len() > SEEN {
            groups = spread(points.len(), points.len() / BUCKET).map(|point| vec![point as u32]).collect();
            for _ in 0..=STEPS {
                groups.retain(|members| !members.is_empty());
                let means = parallel::map(&groups, |members| centre_of(points, members)).concat();
                let search = Self::build(&Points::from_coords(means, points.columns()), monitor)?;
                let nearest = parallel::try_places_with(points.len(), Vec::new, |point, found| {
                    search.nearest(points.row(point), 1, found);
                    monitor.check().map(|()| found[0])
                })?;
                groups = members_by_label(&nearest, groups.len() - 1);
                centres = Some(Box::new(search));
            }
        }
        let buckets = parallel::map(groups, |members| Bucket::new(points, members));
        Ok(Self { points: points.clone(), buckets, centres })
    }

    /// Replaces `found` by about the `count` nearest points, nearest first. There are at least so many.
    pub(super) fn nearest(&self, query: &[f64], count: usize, found: &mut Vec<u32>) {
        let mut list = Nearest { keys: Vec::with_capacity(2 * count + LEAF), count, limit: f32::INFINITY };
        let wanted = SEEN.max(SEEN_FOR_EACH * count).min(self.points.len());
        self.buckets_for(query, wanted, found);
        let (mut seen, mut key) = (0, vec![0.0; query.len()]);
        for bucket in found.iter().map(|&bucket| &self.buckets[bucket as usize]) {
            if seen < wanted && count > 0 {
                vectorized(
                    #[inline(always)]
                    || bucket.offer(query, &mut key, &mut list),
                );
                seen += bucket.members.len();
            }
        }
        list.tighten();
        list.keys.sort_unstable();
        found.clear();
        found.extend(list.keys.iter().map(|&key| key as u32));
    }

    /// The nearest buckets, which together have at least the `wanted` number of points.
    fn buckets_for(&self, query: &[f64], wanted: usize, found: &mut Vec<u32>) {
        *found = vec![0];
        let Some(centres) = &self.centres else { return };
        for doubling in 0.. {
            centres.nearest(query, (wanted.div_ceil(BUCKET) << doubling).min(self.buckets.len()), found);
            if found.iter().map(|&bucket| self.buckets[bucket as usize].members.len()).sum::<usize>() >= wanted {
                break;
            }
        }
    }

    /// Writes about each point's `count` nearest others.
    pub(super) fn fill_table(&self, count: usize, table: &mut [u32], monitor: &Monitor) -> Result<()> {
        // Bucket by bucket, so that one query after another reads the same memory.
        let mut rows: Vec<&mut [u32]> = table.chunks_mut(count).collect();
        let order = self.buckets.iter().flat_map(|bucket| &bucket.members);
        let mut rows = Vec::from_iter(order.map(|&point| (point, std::mem::take(&mut rows[point as usize]))));
        parallel::try_map(rows.chunks_mut(QUERIES_PER_TASK), |rows| {
            let mut found = Vec::new();
            for (point, row) in rows.iter_mut() {
                self.nearest(self.points.row(*point as usize), count + 1, &mut found);
                row.iter_mut()
                    .zip(found.iter().filter(|&other| other != point))
                    .for_each(|(slot, &other)| *slot = other);
            }
            monitor.advance(rows.len())
        })
        .map(drop)
    }
}

impl Bucket {
    fn new(points: &Points, members: Vec<u32>) -> Self {
        let columns = points.columns();
        let origin = members.first().map_or(vec![0.0; columns], |&first| points.row(first as usize).to_vec());
        let mut offsets = vec![[0.0; LEAF]; members.len().div_ceil(LEAF) * columns];
        for (place, &point) in members.iter().enumerate() {
            for (column, (x, from)) in points.row(point as usize).iter().zip(&origin).enumerate() {
                offsets[place / LEAF * columns + column][place % LEAF] = (x - from) as f32;
            }
        }
        Self { members, origin, offsets }
    }

    /// `key` is scratch space, as long as the query.
    #[inline(always)]
    fn offer(&self, query: &[f64], key: &mut [f32], list: &mut Nearest) {
        key.iter_mut().zip(query.iter().zip(&self.origin)).for_each(|(key, (x, from))| *key = (x - from) as f32);
        for (offsets, members) in self.offsets.chunks_exact(key.len()).zip(self.members.chunks(LEAF)) {
            let mut squares = [0.0; LEAF];
            for (offsets, &at) in offsets.iter().zip(&*key) {
                for lane in 0..LEAF {
                    squares[lane] += (offsets[lane] - at) * (offsets[lane] - at);
                }
            }
            let mut within = 0u32;
            for (lane, &square) in squares.iter().enumerate() {
                within |= u32::from(square <= list.limit) << lane;
            }
            within &= (1 << members.len()) - 1;
            while within != 0 {
                let lane = within.trailing_zeros() as usize;
                list.keys.push(u64::from(squares[lane].to_bits()) << u32::BITS | u64::from(members[lane]));
                within &= within - 1;
            }
            if list.keys.len() >= 2 * list.count {
                list.tighten();
            }
        }
    }
}

/// The nearest points so far. A key is the bits of a squared distance above the point, and sorts as that pair does.
struct Nearest {
    keys: Vec<u64>,
    count: usize,
    limit: f32,
}

impl Nearest {
    fn tighten(&mut self) {
        if self.keys.len() > self.count {
            self.limit = f32::from_bits((*self.keys.select_nth_unstable(self.count - 1).1 >> u32::BITS) as u32);
            self.keys.truncate(self.count);
        }
    }
}
