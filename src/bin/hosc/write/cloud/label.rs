//! The label as a cloud holds it.

use crate::failure::{Result, fail};
use crate::read::Table;

pub const OUTLIER: i32 = -1;
/// The label of a point that was not clustered.
pub const UNLABELLED: i32 = -2;

/// One label for each row of the input.
pub type Labels<'a> = &'a mut dyn ExactSizeIterator<Item = i32>;

pub fn of_rows(table: &Table, labels: &[Option<usize>]) -> impl ExactSizeIterator<Item = i32> + Clone {
    let label = move |point: usize| labels[point].map_or(OUTLIER, |label| label as i32);
    table.rows().map(move |point| point.map_or(UNLABELLED, label))
}

/// `name`, or else the first of `name_2`, `name_3` and so on that is not taken.
pub fn free_name(name: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let numbered = (2u64..).map(|number| format!("{name}_{number}"));
    [name.to_owned()].into_iter().chain(numbered).find(|name| !is_taken(name)).expect("the numbers never run out")
}

/// The input is read a second time to be copied.
pub fn check_unchanged(count: u64, labels: Labels) -> Result<()> {
    if count != labels.len() as u64 {
        fail!("the input has changed since it was read: run the command again");
    }
    Ok(())
}
