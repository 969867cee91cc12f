//! What every step of a fit works from.

use crate::base::progress::Monitor;
use crate::data::points::Points;
use crate::stages::neighbors::Index;
use crate::stages::settings::Settings;

/// The points, their index, the user's wishes and the line to the observer.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub points: &'a Points,
    pub index: &'a Index,
    pub settings: &'a Settings,
    pub monitor: &'a Monitor,
}
