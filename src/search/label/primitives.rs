//! Primitives as the surfaces that hosts lie on.

use super::Carriers;
use crate::data::points::Points;
use crate::stages::primitive::{Placed, Primitives};

/// The power by which a primitive's hold on a point falls with their distance.
const TAIL: f64 = 5.0;

pub(crate) struct OnPrimitives {
    pub named: Primitives,
    pub placed: Vec<Placed>,
    /// The place in `placed` of each host's.
    pub of_host: Vec<u32>,
    /// The hosts, whose frame the places are in.
    pub source: Points,
}

impl OnPrimitives {
    /// From a place to a primitive, in the user's units.
    pub(crate) fn distance(&self, surface: u32, at: &[f64]) -> f64 {
        let (Placed { kind, fitted, .. }, mut in_user) = (&self.placed[surface as usize], vec![0.0; at.len()]);
        self.source.to_user(at, &mut in_user);
        self.named.list()[*kind].distance(&fitted.parameters, &in_user)
    }
}

impl Carriers for OnPrimitives {
    fn of(&self, host: u32) -> u32 {
        self.of_host[host as usize]
    }

    /// A point in doubt is far out in the tails of every primitive, so its plain distance says more than their noise.
    fn ln_gain(&self, surface: u32, at: &[f64], radius: f64) -> f64 {
        if (surface as usize) < self.placed.len() {
            TAIL * (radius * self.source.unit() / self.distance(surface, at)).ln()
        } else {
            0.0
        }
    }
}
