//! The pictures.

use crate::support::*;

/// The markers of the first path in a colour, in pixels.
fn markers(svg: &str, colour: &str) -> Vec<[f64; 2]> {
    let start = format!("<path fill=\"none\" stroke=\"{colour}\"");
    let path = svg.lines().find(|line| line.starts_with(&start)).unwrap();
    let mut at = [0.0; 2];
    let step = |step: &str| {
        let (across, down) = step.split('h').next().unwrap().split_once(' ').unwrap();
        at = [at[0] + across.parse::<f64>().unwrap(), at[1] + down.parse::<f64>().unwrap()];
        at
    };
    path.split_once("d=\"M0 0m").unwrap().1.split('m').map(step).collect()
}

fn plot(table: String, flags: &str) -> String {
    let folder = Folder::with(table);
    folder.cluster(&format!("--plot plot.svg {flags}")).ok();
    folder.read("plot.svg")
}

#[test]
fn the_widest_direction_runs_across_at_any_scale() {
    for (scale, shift) in [(1.0, 0.0), (1e-150, 0.0), (1e150, 0.0), (0.01, 6e6)] {
        // The groups lie apart in the last column, which only principal axes show.
        let row = |_, [x, y, z]: [f64; 3]| [z, y, x].map(|value| format!("{:e}", value * scale + shift)).join(",");
        let svg = plot(rows(&cloud(), row), "");
        let [first, second] = ["#0072B2", "#E69F00"].map(|colour| markers(&svg, colour));
        assert_eq!([first.len(), second.len()], [12, 12]);
        assert!(first.iter().all(|a| second.iter().all(|b| (a[0] - b[0]).abs() > 400.0)), "{scale}");
        assert!(!svg.contains("NaN") && !svg.contains("inf"));
    }
}

#[test]
fn outliers_are_grey_and_names_are_text() {
    let table = cloud_csv().replace("x,y", "<script>&\x01,y");
    let svg = plot(table, "--columns 1,2 --outliers 0.125");
    assert_eq!(markers(&svg, "#B8B8B8").len(), 3);
    assert!(svg.contains("&lt;script&gt;&amp;") && !svg.contains("<script") && !svg.contains('\x01'));
}

#[test]
fn one_point_and_one_column_can_be_drawn() {
    for table in ["5,5\n", "5,5,5\n5,5,5\n", "0\n"] {
        let folder = Folder::with(table);
        folder.run("cluster in --plot plot.svg").ok();
        assert!(!markers(&folder.read("plot.svg"), "#0072B2").is_empty());
    }
}

#[test]
fn points_that_share_a_pixel_are_drawn_once() {
    let many: Vec<_> = cloud().into_iter().cycle().take(60_000).collect();
    let svg = plot(rows(&many, |_, [x, y, z]| format!("{x},{y},{z}")), "");
    assert!(markers(&svg, "#0072B2").len() <= 12 && svg.len() < 30_000);
}

#[test]
fn estimate_draws_its_curves() {
    let folder = Folder::with("");
    folder.run("generate curves-10d --jitter 0.01 -o in").ok();
    folder.run("estimate in --plot plot.svg").ok();
    let svg = folder.read("plot.svg");
    assert!(svg.contains("pairwise correlation") && svg.contains("slope 1") && svg.ends_with("</svg>\n"));
}
