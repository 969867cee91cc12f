//! The energy against closed forms, the moves against the energy, and the way from pieces to clusters.

use std::f64::consts::{E, TAU};
use std::fmt::Write;

use rand::RngExt;

use super::atlas::Atlas;
use super::energy::{self, Background};
use super::moves::{dissolve, merge, reassign, split};
use super::{grow, pieces};
use crate::base::random;
use crate::data::labels::OUTLIER;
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

const COLOURS: [&str; 10] =
    ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#6a3d9a", "#8c6d31", "#b2182b", "#1b1b1b"];

fn panel(level: &Level, place: usize, title: &str, labels: &[u32]) -> String {
    let centre = 140 + 280 * place;
    let mut svg = format!("<text x='{centre}' y='270' text-anchor='middle'>{title}</text>\n");
    for (point, &label) in (0..).zip(labels) {
        let colour = if label == OUTLIER { "#ccc" } else { COLOURS[label as usize % COLOURS.len()] };
        let (x, y) = (centre as f64 + 26.0 * level.row(point)[0], 125.0 - 26.0 * level.row(point)[1]);
        writeln!(svg, "<circle cx='{x:.1}' cy='{y:.1}' r='2' fill='{colour}'/>").unwrap();
    }
    svg
}

/// `HOSC_FIGURE=docs/method.svg cargo test --lib many_pieces` also draws the manual's figure.
#[test]
fn many_pieces_become_a_few_charts_and_those_three_clusters() {
    // Two close circles, and a line through both.
    let level = level(400, |i| match (i / 160.0) as usize {
        2 => [(i - 360.0) / 8.5, (i - 360.0) / 20.0 + 1.0],
        ring => [f64::cos, f64::sin].map(|wave| (4.0 - 0.4 * ring as f64) * wave(TAU * i / 160.0)),
    });
    let mut first = Atlas::empty(level.len());
    first.add(&level, pieces::on_surfaces(&level, &first, 0).unwrap()).unwrap();
    let atlas = grow(&level).unwrap();
    let found = crate::search::fit(&level.space, level.settings, &level.monitor).unwrap().summary;
    assert!(first.charts.len() > atlas.charts.len() && atlas.charts.len() > found.clusters);
    assert_eq!(found.clusters, 3);

    if let Ok(path) = std::env::var("HOSC_FIGURE") {
        let panels = [
            panel(&level, 0, &format!("{} pieces", first.charts.len()), &first.chart_of),
            panel(&level, 1, &format!("{} charts", atlas.charts.len()), &atlas.chart_of),
            panel(&level, 2, &format!("{} clusters", found.clusters), &found.labels),
        ];
        let head = "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 840 285' font-family='sans-serif'>";
        let svg = format!("{head}\n<rect width='840' height='285' fill='white'/>\n{}</svg>\n", panels.concat());
        std::fs::write(path, svg).unwrap();
    }
}
