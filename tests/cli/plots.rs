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

/// Every dot with its colour, in the order of drawing.
fn dots(svg: &str) -> Vec<(&str, [f64; 2])> {
    let paths = svg.lines().filter(|line| line.starts_with("<path fill=\"none\"") && !line.contains("width=\"9\""));
    fn of_path(path: &str) -> impl Iterator<Item = (&str, [f64; 2])> {
        let colour = path.split('"').nth(3).unwrap();
        markers(path, colour).into_iter().map(move |place| (colour, place))
    }
    paths.flat_map(of_path).collect()
}

#[test]
fn nearer_points_are_drawn_on_top() {
    // Two sheets, of which the upper lies just where it covers the lower in one of the views.
    let (turn, rise) = (30f64.to_radians(), 35f64.to_radians());
    let to_the_eye = [turn.sin() * rise.cos(), -turn.cos() * rise.cos(), rise.sin()];
    for (shift, is_plan) in [(to_the_eye, false), ([0.0, 0.0, 1.0], true)] {
        for (side, upper_first) in [(8, true), (8, false), (60, true), (60, false)] {
            let point = |at: usize| {
                let lift = if (at < side * side) == upper_first { 50.0 * side as f64 } else { 0.0 };
                let [x, y] = [at % side, at / side % side].map(|step| 3.0 * step as f64);
                // Slightly off the line of sight, so that the dots overlap without being equal.
                [x + lift * (shift[0] + 1e-6), y + lift * shift[1], lift * shift[2]]
            };
            let points: Vec<_> = (0..2 * side * side).map(point).collect();
            let svg = plot("x y z\n".to_owned() + &rows(&points, |_, [x, y, z]| format!("{x} {y} {z}")), "");
            let upper = if upper_first { "#0072B2" } else { "#E69F00" };
            let mut view = dots(&svg);
            view.retain(|(_, [across, _])| (*across > 720.0) == is_plan);
            let is_hidden = |at: usize| {
                let [a, b] = view[at].1;
                view[at..].iter().any(|(colour, [c, d])| *colour == upper && (a - c).hypot(b - d) < 1.0)
            };
            let bare = (0..view.len()).filter(|&at| view[at].0 != upper && !is_hidden(at)).count();
            assert!(bare * 10 < view.len(), "{side} {upper_first} {is_plan}: {bare} of {}", view.len());
        }
    }
}

#[test]
fn touching_clusters_differ_in_colour() {
    // A grid of 42 by 3 tight groups: counting through 7, 14 or 21 colours would repeat one just below.
    let place = |at: usize| [at / 4 % 42 * 20 + at % 2, at / 4 / 42 * 20 + at / 2 % 2];
    let table: String = (0..4 * 42 * 3).map(|at| format!("{}.5,{}.5\n", place(at)[0], place(at)[1])).collect();
    let folder = Folder::with(table);
    let outcome = folder.run("cluster in --method pairwise --radius 2 -k 126 --threads 1 --plot plot.svg").ok();
    assert!(outcome.labels().iter().enumerate().all(|(at, label)| *label == (at / 4).to_string()));
    let svg = folder.read("plot.svg");
    let dots = dots(&svg);
    let mut pairs = 0;
    for (at, (colour, [a, b])) in dots.iter().enumerate() {
        for (other, _) in dots[..at].iter().filter(|(_, [c, d])| (5.0..15.0).contains(&(a - c).hypot(b - d))) {
            assert_ne!(colour, other);
            pairs += 1;
        }
    }
    assert!(pairs > 1000 && svg.contains("and 104 more"));
}

#[test]
fn a_far_point_does_not_shrink_the_oblique_view() {
    let mut many: Vec<_> = cloud().into_iter().cycle().take(6000).collect();
    many.push([2000.0, 5.0, 2.0]);
    let svg = plot(rows(&many, |_, [x, y, z]| format!("{x},{y},{z}")), "");
    let across: Vec<_> = dots(&svg).iter().map(|(_, [across, _])| *across).collect();
    let has_dot = |range: std::ops::Range<f64>| across.iter().any(|across| range.contains(across));
    assert!(has_dot(0.0..150.0) && has_dot(570.0..720.0) && has_dot(1350.0..1440.0));
    assert!(svg.contains("1 point beyond the box"));
}

#[test]
fn png_is_the_same_picture() {
    let folder = Folder::with(cloud_csv());
    for name in ["plot.svg", "plot.PNG"] {
        folder.cluster(&format!("--columns x,y --plot {name}")).ok();
    }
    let file = std::fs::read(folder.path().join("plot.PNG")).unwrap();
    let mut reader = png::Decoder::new(std::io::Cursor::new(file)).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    let frame = reader.next_frame(&mut pixels).unwrap();
    assert_eq!((frame.width, frame.height), (1100, 720));
    let pixels = pixels.as_chunks::<3>().0;
    for (name, colour) in [("#0072B2", [0x00, 0x72, 0xB2]), ("#E69F00", [0xE6, 0x9F, 0x00])] {
        for [across, down] in markers(&folder.read("plot.svg"), name) {
            assert_eq!(pixels[down.round() as usize * 1100 + across.round() as usize], colour);
        }
    }
    let title = &pixels[..40 * 1100];
    assert!(title.iter().filter(|pixel| pixel[0] < 128).count() > 200);
}

#[test]
fn every_plot_can_be_png() {
    let folder = Folder::with(cloud_csv().replace("x,y", "<高さ>&\x01,y"));
    folder.cluster("--outliers 0.125 --plot oblique.png").ok();
    folder.run("generate curves-10d --jitter 0.01 -o in").ok();
    folder.run("estimate in --plot curves.png").ok();
    for name in ["oblique.png", "curves.png"] {
        assert!(std::fs::read(folder.path().join(name)).unwrap().starts_with(b"\x89PNG"));
    }
}
