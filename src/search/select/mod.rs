//! The fourth phase: the linked charts race against the cuts of other graphs.
//!
//! A *proposal* is one partition of the level. The [`plan`] says which are made, and the one with the best
//! [`held_out`] score wins, once the prior of its origin is added.

pub(crate) mod choice;
mod communities;
pub(crate) mod cut;
mod halves;
pub(crate) mod held_out;
mod last_word;
pub(crate) mod own;
mod plan;
pub(crate) mod proposal;
mod proposals;
mod regions;
#[cfg(test)]
mod tests;

pub(crate) use last_word::last_word;

use self::choice::Choice;
use crate::base::error::Result;
use crate::search::link::Linked;
use crate::search::prepare::level::Level;

pub(crate) fn select(level: &Level, linked: &Linked) -> Result<Choice> {
    choice::choose(level, linked, proposals::propose(level, linked)?)
}
