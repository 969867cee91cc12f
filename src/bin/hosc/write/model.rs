//! The file of `--save-model`.

use std::io::Write;

use hosc::Hosc;

use super::Destination;
use crate::failure::Result;
use crate::read::Table;

/// Headings are saved only where each column has one of its own.
pub fn model(destination: &Destination, model: &Hosc, table: &Table) -> Result<()> {
    let named = if table.is_named { model.clone().with_column_names(&table.names)? } else { model.clone() };
    // In memory first, so that the library's failures and the file's each keep their own message.
    let mut bytes = Vec::new();
    named.save(&mut bytes)?;
    destination.write(|out| out.write_all(&bytes))
}
