//! The manual's figure of pieces, charts and clusters. `HOSC_FIGURE=docs/method.svg cargo test --lib figure` draws it.

use std::f64::consts::TAU;
use std::fmt::Write;

use super::atlas::Atlas;
use super::{grow, pieces};
use crate::data::labels::OUTLIER;
use crate::search::fixtures::level;
use crate::search::prepare::level::Level;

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
