//! What every step of a fit works from.

use crate::neighbors::Index;
use crate::points::Points;
use crate::progress::Monitor;
use crate::settings::Settings;

/// The points, their index, the user's wishes and the line to the observer.
#[derive(Clone, Copy)]
pub(crate) struct Scene<'a> {
    pub points: &'a Points,
    pub index: &'a Index,
    pub settings: &'a Settings,
    pub monitor: &'a Monitor,
}

/// The label of a point in no cluster.
pub(crate) const OUTLIER: u32 = u32::MAX;
