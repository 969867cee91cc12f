//! Whether a thing is better seen in cells or as single points.

use super::detail::Detail;
use super::things::Thing;
use crate::search::charts::sharpness::{BLUNT, CRISP};

/// Detail leaves a thing whole if one part holds this share of it.
const WHOLE: f64 = 0.9;
/// Grain makes more parts than this, and real layers or faces seldom do.
const FEW: usize = 8;
/// Layers each run through the whole window, so under this share of its variance lies between them, for each of their
/// dimensions. None holds more than the second share of the points.
const STACKED: f64 = 0.1;
const LARGEST_LAYER: f64 = 0.7;
/// The share of a point's neighbours that are in its own part: over the first for faces many neighbourhoods wide,
/// over the second for small ones side by side, and under the third for the planes of a scanner's lines.
const BROAD: f64 = 0.88;
const SIDE_BY_SIDE: f64 = 0.72;
const INTERLEAVED: f64 = 0.55;
/// Single points are sharper than cells if they are half as thick, which is this many nats, and have the second in all.
const SHARPER: f64 = 0.7;
const SHARP: f64 = 1.3;
/// Cells of a sheet are never credited with the first so many nats, and even a smooth patch of a real scan seldom has the second.
const SHARPEST_CELLS: f64 = 3.4;
const EXACT: f64 = 3.7;
/// A thing may be houses at one end and trees at the other, so a window says what is in it only from this share.
const MOSTLY_SEEN: f64 = 0.3;
/// A sheet of so many cells shows its borders about as well as its points do.
const LARGE: usize = 400;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Preference {
    /// Its detail shows things that cells hide.
    Points,
    /// Its detail is sharper.
    RatherPoints,
    Either,
    /// It is large, and its detail adds nothing.
    RatherCells,
    /// Its detail spoils it.
    Cells,
}

impl Preference {
    /// `dim` is the dimension that the user gave.
    pub(super) fn of(thing: &Thing, detail: &Detail, dim: Option<usize>) -> Self {
        let (is_mostly_seen, shows_surfaces) = (detail.seen > MOSTLY_SEEN, shows_surfaces(thing, detail));
        let is_sheet = thing.look.dim > 1;
        // Where the cells show nothing thin, or nothing that lasts, the points may.
        let shows_more = shows_surfaces && thing.first_sharpness < BLUNT || thing.span == 1 && shows_faces(detail);
        if shows_layers(detail) || shows_more && is_mostly_seen {
            Self::Points
        } else if is_mostly_seen && is_clean(thing, detail) {
            Self::RatherPoints
        } else if is_broken(thing, detail, dim) {
            Self::Cells
        } else if shows_surfaces && (!thing.is_lasting_surface() || detail.largest > WHOLE && detail.sharpness > EXACT)
        {
            Self::RatherPoints
        } else if is_sheet && is_rippled(thing, detail) {
            Self::Cells
        } else if is_sheet && detail.seen < 1.0 && thing.look.size >= LARGE {
            Self::RatherCells
        } else {
            Self::Either
        }
    }
}

fn has_few_like_parts(detail: &Detail) -> bool {
    detail.parts <= FEW && detail.largest < LARGEST_LAYER
}

/// Whether the thing is close sheets, or wires side by side.
fn shows_layers(detail: &Detail) -> bool {
    let is_stacked = detail.dim > 0 && detail.between * (detail.dim as f64) < STACKED;
    is_stacked && has_few_like_parts(detail)
}

/// Whether the thing is a few sheets of like size side by side, as a roof is.
fn shows_faces(detail: &Detail) -> bool {
    detail.dim == 2 && has_few_like_parts(detail) && detail.alone > SIDE_BY_SIDE && detail.sharpness > SHARP
}

/// Whether the points lie on sharper surfaces than the cells do, side by side: a few, or the faces of many houses.
fn shows_surfaces(thing: &Thing, detail: &Detail) -> bool {
    let is_sharper = detail.sharpness > (thing.first_sharpness + SHARPER).max(SHARP);
    // Loose cells lie all over the scene, so their many parts are only specks.
    let suits = if detail.parts <= FEW { detail.dim >= thing.look.dim } else { detail.dim > 1 && thing.span > 0 };
    is_sharper && suits && detail.alone > SIDE_BY_SIDE
}

/// Whether the points show broad surfaces that are all but exact, or a few of like size that each take just one chart.
/// So a slight crease or a low step is no grain, though cells blur it.
fn is_clean(thing: &Thing, detail: &Detail) -> bool {
    let are_faces = detail.charts <= detail.parts && has_few_like_parts(detail);
    detail.alone > BROAD && detail.dim >= thing.look.dim.max(2) && (are_faces || detail.sharpness > SHARPEST_CELLS)
}

/// Whether a sheet is blunt as points, and sharper but not crisp in cells. Independent noise would average away.
fn is_rippled(thing: &Thing, detail: &Detail) -> bool {
    detail.sharpness < thing.look.sharpness.min(SHARP) && thing.look.sharpness < CRISP
}

/// Whether the points lose a thing that the cells show.
fn is_broken(thing: &Thing, detail: &Detail, dim: Option<usize>) -> bool {
    if thing.look.dim == 1 && detail.dim == 0 {
        is_lost_in_noise(thing, detail, dim)
    } else if thing.is_lasting_surface() {
        falls_into_grain(thing, detail)
    } else {
        falls_into_scan_lines(thing, detail)
    }
}

/// Of a curve whose points show only blobs. Chance may cut it once, but it leaves no row of blobs that stand alone.
fn is_lost_in_noise(thing: &Thing, detail: &Detail, dim: Option<usize>) -> bool {
    let are_blobs = detail.parts > 2 && detail.alone > BROAD;
    dim == Some(1) || thing.is_sure_curve(dim) && !are_blobs
}

/// Of a surface. The teeth of a gear blur into a sheet, but no sharp one. A few faces may on two rungs, but seldom on three.
fn falls_into_grain(thing: &Thing, detail: &Detail) -> bool {
    detail.parts > FEW && thing.look.sharpness > SHARP || thing.span > 2 && detail.largest <= WHOLE
}

/// Of a rough thing. A crown falls into the planes of the scanner's lines, or sheds some of them.
fn falls_into_scan_lines(thing: &Thing, detail: &Detail) -> bool {
    let is_sliced = detail.dim > 1 && detail.parts > FEW && detail.alone < INTERLEAVED;
    let sheds = thing.span > 1 && detail.dim == 0 && detail.parts > 2 && detail.alone < BROAD;
    is_sliced || sheds && detail.sharpness > BLUNT
}
