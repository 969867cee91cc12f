//! Whether an angle or a step between two charts is real. Charts on a noisy bend do not quite meet either.

use super::seam::{STEP, Seam};
use crate::base::error::Result;
use crate::base::sample::spread;
use crate::base::simd::dot;
use crate::data::points::squared_distance;
use crate::search::charts::atlas::Atlas;
use crate::search::charts::chart::{Chart, Scratch, sample};
use crate::search::prepare::level::{Level, WIDER};

/// The squared error that one sheet may have beyond that of two flat charts, and beyond that of bent ones.
const FLAT_ALLOWANCE: f64 = 1.08;
const BENT_ALLOWANCE: f64 = 1.2;
/// At this many times their error, the remaining places cannot save it.
const HOPELESS: f64 = 4.0;
/// The fewest points in a test, for each term of a flat.
const POINTS_PER_TERM: usize = 7;
/// Bent charts are tested at this many places, each reaching through up to this many far neighbours.
const PLACES: usize = 6;
const FAR_NEIGHBORS: usize = 4;
/// A seam with a smaller share of smooth links is not worth a wider search for points.
const HINT_OF_SMOOTH: f64 = 0.01;

/// Whether one sheet fits the points around the seam as well as the two charts do.
pub(crate) fn is_bend(level: &Level, atlas: &Atlas, seam: &Seam, scratch: &mut Scratch) -> Result<bool> {
    let [first, second] = seam.pair.map(|chart| &atlas.charts[chart as usize]);
    if first.dim() != second.dim() || first.dim() < 2 {
        return Ok(false);
    }
    // Flat charts leave room for a wide test, which shows a crease under more noise. Bent ones are
    // as large as one sheet can be, and are tested place by place.
    let is_flat = first.basis.degree == 1 && second.basis.degree == 1;
    let enough = POINTS_PER_TERM * first.basis.flat().terms();
    let mut groups = if is_flat {
        vec![nearer_halves(level, atlas, seam, enough)]
    } else {
        neighbourhoods(level, atlas, seam, enough)?
    };
    groups.retain(|group| group.len() >= enough);
    // A point's own chart is the one that its noise favours. Where the two are close, go by which is above the other.
    let step = |at: &[f64]| first.foot(at).iter().zip(second.foot(at)).map(|(a, b)| a - b).collect::<Vec<f64>>();
    let side_of_first: Vec<f64> = step(&first.centre).iter().zip(step(&second.centre)).map(|(a, b)| a - b).collect();
    let square = |&point: &u32| {
        let (at, apart) = (level.row(point), step(level.row(point)));
        let is_close = dot(&apart, &apart) < STEP * STEP * first.noise.total.min(second.noise.total);
        let in_first =
            if is_close { dot(&apart, &side_of_first) > 0.0 } else { atlas.chart_of[point as usize] == seam.pair[0] };
        if in_first { first } else { second }.distance(at).powi(2)
    };
    let (mut together, mut apart) = (0.0, 0.0);
    for group in &groups {
        let whole = Chart::fit(level, &[group], first.tangents(), scratch);
        together += if whole.dim() == first.dim() { whole.noise.total * whole.size as f64 } else { f64::INFINITY };
        apart += group.iter().map(square).sum::<f64>();
        if together > HOPELESS * apart {
            break;
        }
    }
    Ok(together < if is_flat { FLAT_ALLOWANCE } else { BENT_ALLOWANCE } * apart)
}

/// As many points of either chart as half of the smaller has, or `enough` in all, nearest the seam.
fn nearer_halves(level: &Level, atlas: &Atlas, seam: &Seam, enough: usize) -> Vec<u32> {
    let members = seam.pair.map(|chart| &atlas.members[chart as usize]);
    let from_seam = |point: u32| {
        let distances = seam.facing.iter().map(|ends| squared_distance(level.row(point), level.row(ends[0])));
        (distances.fold(f64::MAX, f64::min).to_bits(), point)
    };
    let half = |own: &[u32]| {
        let mut points: Vec<(u64, u32)> = sample(level, own).map(from_seam).collect();
        points.sort_unstable();
        let count = points.len() * members[0].len().min(members[1].len()) / (2 * own.len());
        points.into_iter().take(count.max(enough.div_ceil(2))).map(|(_, point)| point)
    };
    half(members[0]).chain(half(members[1])).collect()
}

/// The points of either chart around a few places on the seam.
fn neighbourhoods(level: &Level, atlas: &Atlas, seam: &Seam, enough: usize) -> Result<Vec<Vec<u32>>> {
    let is_in_either = |point: &u32| seam.pair.contains(&atlas.chart_of[*point as usize]);
    let around = |place: usize| {
        // Through the farthest neighbours too, as long as that stays small beside the charts.
        let near = level.near(seam.facing[place][0]);
        let smaller = seam.pair.map(|chart| atlas.members[chart as usize].len()).into_iter().min().unwrap_or(0);
        let outer = near
            .iter()
            .rev()
            .take((smaller / near.len()).saturating_sub(2).min(FAR_NEIGHBORS))
            .flat_map(|&far| &level.near(far)[..near.len() / 2]);
        let mut points: Vec<u32> = near.iter().chain(outer).copied().collect();
        points.retain(is_in_either);
        points.sort_unstable();
        points.dedup();
        // Another surface may fill the neighbourhood.
        if points.len() < enough && seam.smooth > HINT_OF_SMOOTH * seam.links {
            let mut buffer = Vec::new();
            let wider = level.space.near(seam.facing[place][0] as usize, 2 * WIDER * near.len(), &mut buffer)?;
            points = wider.iter().copied().filter(is_in_either).take(enough).collect();
        }
        Ok(points)
    };
    spread(seam.facing.len(), PLACES).map(around).collect()
}
