//! Points of three columns, seen from above and to one side, in the box that holds them.

use std::ops::Range;

use hosc::ndarray::{Array2, ArrayView1};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::dots::Dots;
use super::frame::{self, Area, GREY, TEXT};
use super::projection::axis_name;
use crate::console::{counted, excerpt, printable};
use crate::failure::Result;
use crate::space::Axes;

/// Degrees by which the eye is turned from the plan's lower edge, and raised. Neither is 45, at
/// which the edges of a box would cover each other.
const TURN: f64 = 30.0;
const RISE: f64 = 35.0;
/// Pixels for the axes' names.
const MARGIN: f64 = 40.0;
/// Points that are this many times as tall as they are wide would be a speck on the plan.
const TALL: f64 = 5.0;
/// In a scan, a few points through doors and windows would shrink the room to a speck. At each
/// end of an axis one in this many may be cut off, if that gains more than a third.
const POINTS_PER_STRAY: usize = 200;
const LEAST_GAIN: f64 = 1.33;
/// Fewer points than this are all shown.
const MANY_POINTS: usize = 5000;

/// The columns that run across the plan, along it, and up. Where the headings do not say, the last is up,
/// unless the points are so tall that they are better seen lying down.
pub fn upright(points: &Array2<f64>, names: &[String], standardize: bool) -> [usize; 3] {
    let [first, second, third] = [0, 1, 2].map(|at| half(&frame::extent(points.column(at).iter().copied())));
    match (Axes::of(names), names.iter().position(|name| name.eq_ignore_ascii_case("z"))) {
        (Some(Axes { order, is_map: true, has_up: true }), _) => [order[0], order[1], order[2]],
        (_, Some(z)) => [(z + 1) % 3, (z + 2) % 3, z],
        _ if !standardize && third > TALL * first.max(second) => [2, 0, 1],
        _ => [0, 1, 2],
    }
}

/// The box's sides: the columns' extents, without strays where that enlarges the view.
fn extents(points: &Array2<f64>, columns: [usize; 3], standardize: bool) -> [Range<f64>; 3] {
    let whole = columns.map(|at| frame::extent(points.column(at).iter().copied()));
    if points.nrows() <= MANY_POINTS {
        return whole;
    }
    let bulk = [0, 1, 2].map(|axis| bulk(points.column(columns[axis]), &whole[axis]));
    let is_gain = if standardize {
        (0..3).any(|axis| LEAST_GAIN * half(&bulk[axis]) < half(&whole[axis]))
    } else {
        LEAST_GAIN * longest_half(&bulk) < longest_half(&whole)
    };
    if is_gain { bulk } else { whole }
}

fn bulk(column: ArrayView1<f64>, whole: &Range<f64>) -> Range<f64> {
    let (mut values, strays) = (column.to_vec(), column.len() / POINTS_PER_STRAY);
    let [low, high] =
        [strays, values.len() - 1 - strays].map(|at| *values.select_nth_unstable_by(at, f64::total_cmp).1);
    let padded = frame::padded(low..high, 0.0);
    if low < high { padded.start.max(whole.start)..padded.end.min(whole.end) } else { whole.clone() }
}

fn longest_half(extents: &[Range<f64>; 3]) -> f64 {
    extents.iter().map(half).fold(0.0, f64::max)
}

/// The span of finite numbers can overflow, and its half cannot.
fn half(extent: &Range<f64>) -> f64 {
    extent.end / 2.0 - extent.start / 2.0
}

/// To the right, upwards, and towards the eye.
fn turned([x, y, z]: [f64; 3]) -> [f64; 3] {
    let ((sin_turn, cos_turn), (sin_rise, cos_rise)) = (TURN.to_radians().sin_cos(), RISE.to_radians().sin_cos());
    let (right, away) = (x * cos_turn + y * sin_turn, y * cos_turn - x * sin_turn);
    [right, z * cos_rise + away * sin_rise, z * sin_rise - away * cos_rise]
}

/// Draws the box and returns what is seen in it. `columns` are those of [`upright`].
pub fn draw(
    area: &Area<impl DrawingBackend>,
    points: &Array2<f64>,
    names: &[String],
    columns: [usize; 3],
    standardize: bool,
    labels: &[Option<usize>],
) -> Result<Dots> {
    let extents = extents(points, columns, standardize);
    let halves = extents.each_ref().map(half);
    let longest = longest_half(&extents);
    let units = halves.map(|half| if standardize { half } else { longest }.max(f64::MIN_POSITIVE));
    let sides = [0, 1, 2].map(|axis| halves[axis] / units[axis]);

    let (width, height) = area.dim_in_pixel();
    let middle = [width, height].map(|pixels| f64::from(pixels) / 2.0);
    let reach = [turned(sides)[0], turned([-sides[0], sides[1], sides[2]])[1]];
    let zoom = [0, 1].map(|axis| (middle[axis] - MARGIN) / reach[axis].max(0.1)).into_iter().fold(f64::MAX, f64::min);
    let pixel = |[right, up, _]: [f64; 3]| [middle[0] + zoom * right, middle[1] - zoom * up];
    let in_box = |signs: [i8; 3]| {
        let [across, down] = pixel(turned([0, 1, 2].map(|axis| f64::from(signs[axis]) * sides[axis])));
        (across.round() as i32, down.round() as i32)
    };
    draw_box(area, in_box, columns.map(|at| printable(&excerpt(&axis_name(&names[at])))))?;

    let (left, top) = area.get_base_pixel();
    let centre = extents.each_ref().map(|extent| extent.start.midpoint(extent.end));
    let is_inside = |point: usize| {
        extents.iter().zip(columns).all(|(extent, at)| (extent.start..=extent.end).contains(&points[[point, at]]))
    };
    let strays = (0..labels.len()).filter(|&point| !is_inside(point)).count();
    if strays > 0 {
        let note = format!("{} beyond the box: see the plan", counted(strays, "point"));
        area.draw(&Text::new(note, (MARGIN as i32, height as i32 - 24), TEXT))?;
    }
    Ok(Dots::new(labels, |point| {
        let seen = turned([0, 1, 2].map(|axis| (points[[point, columns[axis]]] - centre[axis]) / units[axis]));
        let [across, down] = pixel(seen);
        is_inside(point).then_some(([across + f64::from(left), down + f64::from(top)], Some(seen[2])))
    }))
}

/// The floor and the two far walls. `in_box` gives the pixel of a corner, or of an edge's middle.
fn draw_box(
    area: &Area<impl DrawingBackend>,
    in_box: impl Fn([i8; 3]) -> (i32, i32),
    names: [String; 3],
) -> Result<()> {
    let floor = [[-1, -1, -1], [1, -1, -1], [1, 1, -1], [-1, 1, -1], [-1, -1, -1]];
    let walls = [[-1, -1, -1], [-1, -1, 1], [-1, 1, 1], [1, 1, 1], [1, 1, -1]];
    for line in [&floor[..], &walls, &[[-1, 1, -1], [-1, 1, 1]]] {
        area.draw(&PathElement::new(line.iter().map(|&corner| in_box(corner)).collect::<Vec<_>>(), GREY))?;
    }
    let places = [([0, -1, -1], 18, HPos::Right), ([1, 0, -1], 18, HPos::Left), ([-1, 1, 1], -14, HPos::Center)];
    for (name, (edge, lower, side)) in names.into_iter().zip(places) {
        let (across, down) = in_box(edge);
        let style = TextStyle::from(TEXT.into_font()).pos(Pos::new(side, VPos::Center));
        area.draw(&Text::new(name, (across, down + lower), style))?;
    }
    Ok(())
}
