//! Warnings that depend on what the command was asked for.

use hosc::Warning;

use crate::args::ClusterArgs;
use crate::failure::with_flags;
use crate::space::{MapSpace, PROJECT};

/// How the library's warnings lead up to the advice to set something.
const LEAD_INS: [&str; 5] = [": set ", ": if their units differ, set ", ", and set ", " or set ", " or "];

/// A warning of the fit in the command's terms, up to any advice to set what is set already.
pub fn of_fit(warning: &Warning, given: &[&str]) -> String {
    let text = warning.to_string();
    let advice = given.iter().flat_map(|setting| LEAD_INS.map(|lead_in| format!("{lead_in}`{setting}`")));
    let end = advice.filter_map(|advice| text.find(&advice)).min();
    with_flags(&text[..end.unwrap_or(text.len())])
}

/// Why figures will be missing from the table of surfaces or the report.
pub fn of_measures(space: &MapSpace, args: &ClusterArgs) -> Option<String> {
    if let Some(reason) = space.distortion().filter(|_| args.surfaces.is_some() || args.report.is_some()) {
        return Some(format!("no length, area, slope or aspect is given, since {reason}: {PROJECT}"));
    }
    let axes = space.axes.as_ref().filter(|axes| args.surfaces.is_some() && axes.order.len() == 3)?;
    let (reason, way_out) = match space.tilt() {
        Some(reason) => (reason, PROJECT),
        None if axes.has_up => return None,
        None => ("no column is known to point up", "head them x, y and z, or easting, northing and elevation"),
    };
    Some(format!("no slope or aspect is given, since {reason}: {way_out}"))
}
