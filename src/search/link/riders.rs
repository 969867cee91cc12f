//! Keeps a wall from joining the floor through what lies along their crease.
//!
//! A *rider* is a chart that says little of which way its surface runs: a curve beside a sheet, or a rough sheet
//! beside a much thinner one. In a corner it continues both sides. So it takes the direction of its *host*, the
//! chart that it shares the most smooth links with, and continues only what that direction does.

use std::f64::consts::FRAC_PI_2;

use super::seam::{STEP, Seam};
use super::sheets::crease_angle;
use super::tangent::Tangent;
use crate::search::charts::atlas::Atlas;
use crate::search::charts::sharpness::CRISP;
use crate::search::prepare::level::Level;

/// Empties the seams at which a rider would lead round a corner.
pub(super) fn keep_to_hosts(level: &Level, atlas: &Atlas, sharpness: &[f64], seams: &mut [Seam]) {
    let rides = |rider: u32, host: u32| {
        let [ours, theirs] = [rider, host].map(|chart| &atlas.charts[chart as usize]);
        let is_rough = sharpness[rider as usize] < CRISP && ours.noise.total > STEP * STEP * theirs.noise.total;
        ours.dim() < theirs.dim() || ours.dim() == theirs.dim() && is_rough
    };
    let tangent_at =
        |seam: &Seam, chart: u32| Tangent::beneath(&atlas.charts[chart as usize], level.row(seam.facing[0][0]));

    let mut smoothest: Vec<&Seam> =
        seams.iter().filter(|seam| !seam.facing.is_empty() && 2.0 * seam.smooth > seam.links).collect();
    smoothest.sort_by(|a, b| b.smooth.total_cmp(&a.smooth));
    let mut of_host: Vec<Option<Tangent>> = atlas.charts.iter().map(|_| None).collect();
    for seam in smoothest {
        let [a, b] = seam.pair;
        for (rider, host) in [(a, b), (b, a)].into_iter().filter(|&(rider, host)| rides(rider, host)) {
            of_host[rider as usize].get_or_insert_with(|| tangent_at(seam, host));
        }
    }

    // There is a seam on either side of a rider, and each may turn by just under a crease.
    let corner = (2.0 * crease_angle(level)).min(FRAC_PI_2);
    for seam in seams.iter_mut().filter(|seam| !seam.facing.is_empty()) {
        let turn = match seam.pair.map(|chart| &of_host[chart as usize]) {
            [None, None] => continue,
            [Some(first), None] => first.angle(&tangent_at(seam, seam.pair[1])),
            [None, Some(second)] => second.angle(&tangent_at(seam, seam.pair[0])),
            [Some(first), Some(second)] => first.angle(second),
        };
        if turn > corner {
            *seam = Seam { pair: seam.pair, ..Seam::default() };
        }
    }
}
