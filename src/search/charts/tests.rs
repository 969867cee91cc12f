//! The energy against closed forms, and the moves against the energy.

use std::f64::consts::{E, TAU};

use rand::RngExt;

use super::atlas::Atlas;
use super::energy::{self, Background};
use super::moves::{dissolve, merge, reassign, split};
use crate::base::random;
use crate::search::fixtures::{close_lines, curves, level};
use crate::search::prepare::level::Level;

fn energy(level: &Level, atlas: &Atlas) -> f64 {
    energy::of_atlas(level, atlas, Background::Crowd)
}

#[test]
fn a_point_on_a_line_costs_its_spacing_and_its_noise() {
    // The noise is even within 0.01, and the floor under it is 0.002 of a radius of 16 spacings.
    let level = level(2000, |i| [0.1 * i, 0.0]);
    let atlas = curves(&level, 1, |_| 0);
    let each = 0.1f64.ln() + 0.5 * (TAU * E * 0.01 * 0.01 / 3.0).ln();
    approx::assert_abs_diff_eq!(atlas.charts[0].length.points / 2000.0, each, epsilon = 0.05);
    // Single points are priced with heavier tails, which costs a little more where there are none.
    let by_points = (energy(&level, &atlas) - atlas.charts[0].length.charge) / 2000.0;
    approx::assert_abs_diff_eq!(by_points, each, epsilon = 0.1);
}

#[test]
fn the_true_charts_have_the_least_energy() {
    let (level, _) = close_lines();
    let truth = energy(&level, &curves(&level, 2, |point| point % 2));
    let one_thick = curves(&level, 1, |_| 0);
    let in_halves = curves(&level, 4, |point| point % 2 + 2 * (point / 100));
    let across = curves(&level, 2, |point| point / 100);
    for other in [one_thick, in_halves, across, Atlas::empty(level.len())] {
        assert!(truth < energy(&level, &other));
    }
}

/// Charts are fitted and merged as Gaussians, and single points are priced with heavier tails. So a move that is
/// nearly a tie may raise the energy a little: by 3.5 nats at worst here, where a needless chart costs over 20.
const MISPRICED: f64 = 5.0;

#[test]
fn no_move_raises_the_energy_by_more_than_a_near_tie() {
    let mut lowered = [0; 4];
    for seed in 0..12 {
        let mut random = random::stream(seed, 0);
        let (gap, slope, bend) =
            (random.random_range(0.3..2.0), random.random_range(-0.05..0.05), 1e-3 * random.random::<f64>());
        let level = level(240, |i| [0.5 * i, (i % 2.0) * (gap + slope * i) + bend * (0.5 * i - 60.0).powi(2)]);
        // Stretches of one curve or of both, so that every move has something to mend.
        let (stretch, mixed) = (random.random_range(3..7) * 10, seed % 2 == 0);
        let label = |point: u32| if mixed { point / stretch } else { point % 2 + 2 * (point / stretch) };
        let mut atlas = curves(&level, label(239) + 1, label);
        for step in 0..12 {
            let before = energy(&level, &atlas);
            match step % 4 {
                0 => split(&level, &mut atlas),
                1 => reassign(&level, &mut atlas, Background::Crowd).map(drop),
                2 => dissolve(&level, &mut atlas, Background::Crowd),
                _ => merge(&level, &mut atlas),
            }
            .unwrap();
            let after = energy(&level, &atlas);
            assert!(after <= before + MISPRICED, "seed {seed}, step {step}: from {before} to {after}");
            lowered[step % 4] += usize::from(after < before - MISPRICED);
        }
    }
    assert!(lowered.iter().all(|&count| count > 0), "{lowered:?}");
}
