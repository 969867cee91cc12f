use super::*;
use crate::search::fixtures::{close_lines, curves, level};

/// The pairs of charts with a strong bond, ascending.
fn joined(level: &Level, atlas: &Atlas) -> Vec<[u32; 2]> {
    let strong = bonds(level, atlas).unwrap().into_iter().filter(|bond| bond.strength > 0.5);
    let mut pairs: Vec<[u32; 2]> = strong.map(|bond| bond.charts).collect();
    pairs.iter_mut().for_each(|pair| pair.sort_unstable());
    pairs.sort_unstable();
    pairs
}

/// Dashes of 60 points one apart. The first ends at the origin, and the others have these starts and directions.
fn dashes(others: &[([f64; 2], f64)]) -> (Level<'static>, Atlas) {
    let all = [&[([-59.0, 0.0], 0.0)], others].concat();
    let level = level(60 * all.len() as u32, |i| {
        let ([x, y], degrees) = all[i as usize / 60];
        let (sin, cos) = f64::to_radians(degrees).sin_cos();
        [x + i % 60.0 * cos, y + i % 60.0 * sin]
    });
    let atlas = curves(&level, all.len() as u32, |point| point / 60);
    (level, atlas)
}

fn dashes_join(others: &[([f64; 2], f64)]) -> bool {
    let (level, atlas) = dashes(others);
    joined(&level, &atlas).iter().any(|pair| pair[0] == 0)
}

#[test]
fn ends_bond_along_their_own_line_and_not_across_to_the_next() {
    let (level, _) = close_lines();
    let atlas =
        curves(&level, 4, |point| if (94..106).contains(&point) { OUTLIER } else { point % 2 + 2 * (point / 100) });
    assert_eq!(joined(&level, &atlas), [[0, 2], [1, 3]]);
}

#[test]
fn a_hole_is_crossed_only_in_line_and_if_short_beside_the_curves() {
    assert!(dashes_join(&[([18.0, 0.0], 0.0)]));
    assert!(!dashes_join(&[([18.0, 4.0], 0.0)]), "offset");
    assert!(!dashes_join(&[([18.0, 0.0], 30.0)]), "kinked");
    assert!(!dashes_join(&[([30.0, 0.0], 0.0)]), "too far");
}

#[test]
fn a_hole_with_two_ways_on_is_not_crossed() {
    assert!(dashes_join(&[([18.0, 0.4], 2.0)]));
    assert!(!dashes_join(&[([18.0, 0.4], 2.0), ([18.0, -0.4], -2.0)]));
}

#[test]
fn a_corner_parts_a_curve_only_from_a_given_angle() {
    let (level, atlas) = dashes(&[([0.77, 0.64], 40.0)]);
    for (crease_angle, count) in [(None, 1), (Some(60.0), 1), (Some(20.0), 0)] {
        let mut settings = level.settings.clone();
        settings.crease_angle = crease_angle;
        let mut level = level.clone();
        level.settings = &settings;
        assert_eq!(joined(&level, &atlas).len(), count, "{crease_angle:?}");
    }
}
