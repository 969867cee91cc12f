//! The clusters' colours and sizes.

use plotters::prelude::*;

use super::colours::{Colours, by_size};
use super::dots::Spots;
use super::frame::{Area, TEXT};
use crate::console::counted;
use crate::failure::Result;

const ROWS: usize = 12;
const ROW_PIXELS: i32 = 22;
const COLUMN_PIXELS: i32 = 190;
/// The width of a marker, in tenths of a pixel.
const MARKER: i32 = 90;

/// Writes the sizes and returns the markers. Of too many, the largest are listed.
pub fn draw(
    area: &Area<impl DrawingBackend>,
    sizes: &[usize],
    outliers: usize,
    colours: &Colours,
) -> Result<Vec<Spots>> {
    let room = 2 * ROWS - 1;
    let listed = if sizes.len() > room { by_size(sizes)[..room - 1].to_vec() } else { (0..sizes.len()).collect() };
    let entry = |label: usize| (Some(Some(label)), format!("{label}: {}", counted(sizes[label], "point")));
    let mut entries: Vec<_> = listed.into_iter().map(entry).collect();
    if sizes.len() > room {
        entries.push((None, format!("and {} more", sizes.len() - entries.len())));
    }
    if outliers > 0 {
        entries.push((Some(None), counted(outliers, "outlier")));
    }
    let (left, top) = area.get_base_pixel();
    let mut markers = Vec::new();
    for (at, (label, words)) in entries.into_iter().enumerate() {
        let (column, row) = ((at / ROWS) as i32, (at % ROWS) as i32);
        let (x, y) = (10 + COLUMN_PIXELS * column, 30 + ROW_PIXELS * row);
        area.draw(&Text::new(words, (x + 14, y - 5), TEXT))?;
        let colour = label.map(|label| Colours::colour(colours.number(label)));
        markers.extend(colour.map(|colour| Spots {
            colour,
            places: vec![(10 * (top + y), 10 * (left + x))],
            width: MARKER,
        }));
    }
    Ok(markers)
}
