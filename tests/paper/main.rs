//! The paper's definitions, each checked against something computed another way.

mod affinities;
#[path = "../common/dense.rs"]
mod dense;
mod estimators;
mod flatness;
mod methods;
mod support;
mod synthetic;
