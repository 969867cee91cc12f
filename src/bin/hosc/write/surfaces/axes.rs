//! Which coordinates are east, north and up.

use hosc::ndarray::ArrayView1;

/// The places of the columns that the outlines' x, y and z come from.
pub struct Axes {
    order: Vec<usize>,
    /// Whether the third is headed z, and so is known to point up.
    pub has_z: bool,
    /// Whether the first two are headed x and y, and so are in the file's coordinate system.
    pub is_map: bool,
}

impl Axes {
    /// Columns headed x, y and z take those places, and the others fill the rest in order.
    /// There are none for fewer than two columns, or more than three.
    pub fn of(names: &[String]) -> Option<Self> {
        let wanted = ["x", "y", "z"].get(..names.len()).filter(|wanted| wanted.len() >= 2)?;
        let headed = |axis: &&str| names.iter().position(|name| name.eq_ignore_ascii_case(axis));
        let headed: Vec<_> = wanted.iter().map(headed).collect();
        let mut others = (0..names.len()).filter(|&at| !headed.contains(&Some(at)));
        let order = headed.iter().map(|at| at.or_else(|| others.next())).collect::<Option<_>>()?;
        let has_z = headed.get(2).is_some_and(Option::is_some);
        Some(Self { order, has_z, is_map: headed[..2].iter().all(Option::is_some) })
    }

    pub fn position(&self, row: ArrayView1<f64>) -> Vec<f64> {
        self.order.iter().map(|&at| row[at]).collect()
    }

    /// The same with a height of 0 where there is none.
    pub fn in_space(&self, row: ArrayView1<f64>) -> [f64; 3] {
        [0, 1, 2].map(|axis| self.order.get(axis).map_or(0.0, |&at| row[at]))
    }
}
