//! Some of the points in a frame of their own, as if they had been the whole input.

use super::{Frame, Points, gather, order};
use crate::base::error::Result;
use crate::base::progress::Monitor;

#[derive(Clone, Debug)]
pub(crate) struct Part {
    /// The point of the whole that each of `points` is.
    pub members: Vec<u32>,
    /// With the rows that they stand for, and a frame that leads back to the user's.
    pub points: Points,
    /// From the coordinates of the whole to those of the part, unless the part is the whole.
    zoom: Option<Frame>,
}

impl Part {
    pub(crate) fn whole(points: &Points) -> Self {
        Self { members: (0..points.len() as u32).collect(), points: points.clone(), zoom: None }
    }

    /// The `members` of `whole`, of which there must be one, in spatial order.
    pub(crate) fn new(whole: &Points, members: &[u32], monitor: &Monitor) -> Result<Self> {
        let members = order::spatial(whole.coords(), whole.columns(), members, monitor)?;
        let unzoomed = Points::from_coords(gather(whole.coords(), whole.columns(), &members), whole.columns());
        let zoom = Frame::fit(unzoomed.view(), false, monitor)?;
        let coords = zoom.convert(unzoomed.view(), monitor)?;

        let mut place_of = vec![None; whole.len()];
        (0..).zip(&members).for_each(|(place, &point)| place_of[point as usize] = Some(place));
        let point_of_row = whole.point_of_row().iter().filter_map(|&point| place_of[point as usize]).collect();
        let points = Points::restore(coords, whole.frame().followed_by(&zoom), point_of_row, true);
        Ok(Self { members, points, zoom: Some(zoom) })
    }

    pub(crate) fn is_whole(&self) -> bool {
        self.zoom.is_none()
    }

    /// The number of input rows that the part stands for.
    pub(crate) fn rows(&self) -> usize {
        self.points.point_of_row().len()
    }

    /// Brings places from the coordinates of the whole into those of the part.
    pub(crate) fn admit(&self, places: &Points) -> Result<Points> {
        let Some(zoom) = &self.zoom else { return Ok(places.clone()) };
        Ok(Points::from_coords(zoom.convert(places.view(), &Monitor::silent())?, places.columns()))
    }
}
