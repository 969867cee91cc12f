//! The fourth phase: the linked charts race against the cuts of other graphs.
//!
//! A *proposal* is one partition of the level. The [`plan`] says which are made, and the one with the best
//! [`held_out`] score wins.

pub(crate) mod choice;
pub(crate) mod cut;
pub(crate) mod held_out;
pub(crate) mod own;
mod plan;
pub(crate) mod proposal;
mod proposals;
mod regions;
#[cfg(test)]
mod tests;

pub(crate) use regions::by_spectrum;

use self::choice::Choice;
use crate::base::error::Result;
use crate::search::link::Linked;
use crate::search::prepare::level::Level;

pub(crate) fn select(level: &Level, linked: &Linked) -> Result<Choice> {
    let proposals = proposals::propose(level, linked)?;
    choice::choose(level, linked, proposals)
}
