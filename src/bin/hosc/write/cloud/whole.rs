//! The file of `--cloud`.

use super::positions::{self, NewCloud};
use super::{label, las, ply};
use crate::args::CloudFormat;
use crate::console::Console;
use crate::failure::Result;
use crate::read::{Original, Table};
use crate::write::destination::Destination;

pub fn cloud(
    destination: &Destination,
    format: CloudFormat,
    original: &mut Original,
    table: &Table,
    labels: &[Option<usize>],
    console: Console,
) -> Result<()> {
    let mut labels = label::of_rows(table, labels);
    let (field, advice) = match original {
        Original::Ply(input) => (destination.write_file(|out| ply::copy(input, &mut labels, out))?, None),
        Original::Las(input) => destination.write_file(|out| {
            let template = las::Template::of(input, &mut labels)?;
            template.copy(input, &mut labels, format == CloudFormat::Laz, out)?;
            Ok((template.field.clone(), template.advice()))
        })?,
        Original::Positions(positions) => {
            let points = positions::placed("--cloud", positions.iter().copied().zip(labels))?;
            let cloud = NewCloud::new(format, table);
            (destination.write_file(|out| cloud.write(points, out))?, None)
        }
    };
    console.notice(&format!("the cloud's labels are in its field {field}"));
    advice.iter().for_each(|advice| console.notice(advice));
    Ok(())
}
