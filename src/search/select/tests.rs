//! The held-out score, the plan and the choice, on two close lines.

use super::choice::choose;
use super::cut::affordable_cuts;
use super::held_out::{Rated, polish};
use super::plan::Plan;
use super::proposal::Proposal;
use crate::affinity::candidate::Origin;
use crate::base::options::Method;
use crate::search::fixtures::{close_lines, curves, level};
use crate::search::link::{Linked, link};
use crate::search::prepare::level::Level;
use crate::stages::settings::Settings;

/// The lines, with a chart for each.
fn linked(settings: &Settings) -> (Level<'_>, Linked) {
    let mut level = close_lines().0;
    level.settings = settings;
    let linked = link(&level, curves(&level, 2, |point| point % 2)).unwrap();
    (level, linked)
}

fn told(clusters: usize) -> Settings {
    Settings { clusters: Some(clusters), ..Settings::default() }
}

fn by_line() -> Vec<u32> {
    (0..200).map(|point| point % 2).collect()
}

fn left_and_right() -> Vec<u32> {
    (0..200).map(|point| point / 100).collect()
}

fn rated(level: &Level, labels: Vec<u32>) -> Rated {
    Rated::new(level, &level.space, labels, 2).unwrap()
}

#[test]
fn the_likelihood_of_the_true_lines_is_near_their_density() {
    let level = close_lines().0;
    // One point for each unit of length, in a band 0.02 wide. No estimate does better than the truth.
    let shortfall = 50f64.ln() - rated(&level, by_line()).likelihood;
    assert!((0.0..0.6).contains(&shortfall), "{shortfall}");
    assert!(rated(&level, left_and_right()).likelihood < rated(&level, by_line()).likelihood - 1.0);
}

#[test]
fn polishing_returns_strays_to_their_line() {
    let (level, mut labels) = (close_lines().0, by_line());
    [30, 91, 150].into_iter().for_each(|stray| labels[stray] ^= 1);
    assert_eq!(polish(&level, rated(&level, labels)).unwrap(), by_line());
}

#[test]
fn the_better_proposal_wins_wherever_it_is_listed() {
    let settings = told(2);
    let (level, linked) = linked(&settings);
    let charts = Proposal::of_charts(&linked, &settings);
    let cut = Proposal { origin: Origin::PairwiseCut, labels: left_and_right(), ..charts.clone() };
    for proposals in [vec![cut.clone(), charts.clone()], vec![charts, cut]] {
        assert_eq!(choose(&level, &linked, proposals).unwrap().best.origin, Origin::Charts);
    }
}

#[test]
fn pairwise_graphs_are_cut_only_where_the_charts_leave_a_doubt_and_the_method_allows() {
    let has_pairwise_cuts = |settings: Settings| {
        let (level, linked) = linked(&settings);
        !Plan::new(&level, &linked, false).pairwise_cuts.is_empty()
    };
    assert!(has_pairwise_cuts(told(3)));
    assert!(!has_pairwise_cuts(told(2)) && !has_pairwise_cuts(Settings::default()));
    assert!(!has_pairwise_cuts(Settings { method: Method::Patches, ..told(3) }));
}

#[test]
fn the_last_cuts_are_given_up_one_at_a_time() {
    let level = level(5000, |i| [i, 0.0]);
    let mut counts: Vec<usize> = (2..500).map(|clusters| affordable_cuts(&level, clusters).min(4)).collect();
    counts.dedup();
    assert_eq!(counts, [4, 3, 2, 1, 0]);
}
