//! The table of every point's nearest neighbours.

/// The same number of neighbours for each point, nearest first, the point itself left out.
#[derive(Clone, Debug)]
pub(crate) struct Neighbors {
    table: Vec<u32>,
    count: usize,
    len: usize,
}

impl Neighbors {
    /// Takes `count >= 1` neighbours of each point.
    pub(crate) fn from_table(table: Vec<u32>, count: usize) -> Self {
        let len = table.len() / count;
        Self { table, count, len }
    }

    /// The table of `len` points without neighbours.
    pub(crate) fn empty(len: usize) -> Self {
        Self { table: Vec::new(), count: 0, len }
    }

    /// The number of neighbours of each point.
    pub(crate) fn count(&self) -> usize {
        self.count
    }

    /// The number of points.
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub(crate) fn of(&self, point: usize) -> &[u32] {
        &self.table[point * self.count..][..self.count]
    }
}
