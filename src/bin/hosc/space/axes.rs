//! Which coordinates are east, north and up.

use super::headings::{Heading, Way};

pub const AXES: [&str; 3] = ["x", "y", "z"];

pub struct Axes {
    /// The places of the columns that run east, north and, if there are three, up.
    pub order: Vec<usize>,
    /// Whether the headings say so of the first two.
    pub is_map: bool,
    /// Whether the third is known to point up.
    pub has_up: bool,
}

impl Axes {
    /// Columns take the places that their headings give them, and the others fill the rest in order.
    /// There are none for fewer than two columns, or more than three.
    pub fn of(names: &[String]) -> Option<Self> {
        if !(2..=AXES.len()).contains(&names.len()) {
            return None;
        }
        let lettered = AXES.map(|axis| names.iter().position(|name| name.eq_ignore_ascii_case(axis)));
        let running = |way| names.iter().position(|name| Heading::of(name).way == Some(way));
        let [east, north, up] = [Way::East, Way::North, Way::Up].map(|way| lettered[way as usize].or(running(way)));
        let is_map = east.is_some() && north.is_some();
        // Alone, `n` or `height` may be anything.
        let headed = &(if is_map { [east, north, up] } else { lettered })[..names.len()];
        let mut others = (0..names.len()).filter(|&at| !headed.contains(&Some(at)));
        let order = headed.iter().map(|at| at.or_else(|| others.next())).collect::<Option<_>>()?;
        // A column without a heading goes by its position.
        let is_plain = names.iter().all(|name| name.parse::<usize>().is_ok());
        Some(Self { order, is_map, has_up: headed.get(2).is_some_and(|up| up.is_some() || is_plain) })
    }

    /// East, north and up, with a height of 0 where there is none.
    pub fn in_space(&self, value: impl Fn(usize) -> f64) -> [f64; 3] {
        [0, 1, 2].map(|axis| self.order.get(axis).map_or(0.0, |&at| value(at)))
    }
}
