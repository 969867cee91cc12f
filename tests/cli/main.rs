//! The `hosc` command, run as a user runs it.

mod binary;
mod clouds;
mod e57;
mod e57_features;
mod filtering;
mod fitting;
mod foreign;
mod fuzz;
mod interrupts;
mod las;
mod limits;
mod meshes;
mod models;
mod pcd;
mod plots;
mod scans;
mod splitting;
mod support;
mod surfaces;
mod systems;
mod text;
mod tree;
mod units;
mod writing;
