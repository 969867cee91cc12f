//! The points of the input with their labels, as a point cloud.

mod grid;
mod las;
mod ply;

use super::Destination;
use crate::args::CloudFormat;
use crate::console::{self, Console, counted};
use crate::failure::{Result, fail};
use crate::read::{Original, Table};

const OUTLIER: i32 = -1;
/// The label of a point that was not clustered.
const UNLABELLED: i32 = -2;

/// One label for each row of the input.
type Labels<'a> = &'a mut dyn ExactSizeIterator<Item = i32>;

pub fn cloud(
    destination: &Destination,
    format: CloudFormat,
    original: Original,
    table: &Table,
    labels: &[Option<usize>],
    console: Console,
) -> Result<()> {
    let label = |point: usize| labels[point].map_or(OUTLIER, |label| label as i32);
    let mut labels = table.rows().map(|point| point.map_or(UNLABELLED, label));
    let is_compressed = format == CloudFormat::Laz;
    let field = match original {
        Original::Ply(mut input) => destination.write_file(|out| ply::copy(&mut input, &mut labels, out))?,
        Original::Las(mut input) => {
            destination.write_file(|out| las::copy(&mut input, &mut labels, is_compressed, out))?
        }
        Original::Positions(positions) => {
            let is_placed = |position: &[f64; 3]| position.iter().all(|value| value.is_finite());
            let lost = positions.iter().filter(|position| !is_placed(position)).count();
            if lost == positions.len() {
                fail!("--cloud: no row has numbers for x, y and z: correct or rename those columns");
            }
            if lost > 0 {
                console::warning(&format!("the cloud lacks {} without a position", counted(lost, "row")));
            }
            let points = positions.iter().copied().zip(labels).filter(|(position, _)| is_placed(position));
            destination.write_file(|out| match format {
                CloudFormat::Ply => ply::create(points, out),
                _ => las::create(points, is_compressed, out),
            })?
        }
    };
    console.notice(&format!("the cloud's labels are in its field {field}"));
    Ok(())
}

/// `name`, or else the first of `name_2`, `name_3` and so on that is not taken.
fn free_name(name: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let numbered = (2u64..).map(|number| format!("{name}_{number}"));
    [name.to_owned()].into_iter().chain(numbered).find(|name| !is_taken(name)).expect("the numbers never run out")
}

/// The input is read a second time to be copied.
fn check_unchanged(count: u64, labels: Labels) -> Result<()> {
    if count != labels.len() as u64 {
        fail!("the input has changed since it was read: run the command again");
    }
    Ok(())
}
