//! The `hosc` command, run as a user runs it.

mod binary;
mod fitting;
mod fuzz;
mod limits;
mod plots;
mod support;
mod text;
mod writing;
