//! Keeps a wall from joining the floor through what lies along their crease.
//!
//! A *rider* is a curve beside a sheet. It says little of which way its surface runs, so in a corner it continues
//! both sides. Its *host* speaks for it, the sheet that it shares the most smooth links with, and it continues only
//! what that does.

use std::f64::consts::FRAC_PI_2;

use super::seam::{ChartSeam, Contact};
use super::sheets::crease_angle;
use super::tangent::Tangent;
use crate::base::simd::dot;
use crate::search::charts::atlas::Atlas;
use crate::search::prepare::level::Level;

/// Empties the seams at which a rider would lead round a corner or up a step.
pub(super) fn keep_to_hosts(level: &Level, atlas: &Atlas, bending: &[f64], seams: &mut [ChartSeam]) {
    let rides = |rider: u32, host: u32| atlas.charts[rider as usize].dim() < atlas.charts[host as usize].dim();
    let mut smoothest: Vec<&ChartSeam> = seams.iter().filter(|seam| seam.is_between_smooth_sheets()).collect();
    smoothest.sort_by(|a, b| b.contact.smooth.total_cmp(&a.contact.smooth));
    let mut host_of: Vec<Option<u32>> = vec![None; atlas.charts.len()];
    for [a, b] in smoothest.into_iter().map(|seam| seam.pair) {
        for (rider, host) in [(a, b), (b, a)].into_iter().filter(|&(rider, host)| rides(rider, host)) {
            host_of[rider as usize].get_or_insert(host);
        }
    }

    for seam in seams.iter_mut().filter(|seam| !seam.facing.is_empty()) {
        let speakers = seam.pair.map(|chart| host_of[chart as usize].unwrap_or(chart));
        if speakers == seam.pair {
            continue;
        }
        let place = seam.facing[0][0];
        let [first, second] = speakers.map(|chart| Tangent::beneath(&atlas.charts[chart as usize], level.row(place)));
        let step = first.step_to(&second.foot);
        let rise = (dot(&step, &step).sqrt() / level.ln_radius(place).exp()).atan();
        // There is a seam on either side of a rider. Each may turn by just under a crease, and by as much as the
        // surface does across a neighbourhood.
        let bend = bending[seam.pair[0] as usize].max(bending[seam.pair[1] as usize]);
        let corner = (2.0 * (crease_angle(level) + 2.0 * bend)).min(FRAC_PI_2);
        if first.angle(&second).max(rise) > corner {
            (seam.contact, seam.facing) = (Contact::default(), Vec::new());
        }
    }
}
