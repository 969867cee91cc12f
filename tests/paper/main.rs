//! The paper's definitions, each checked against something computed another way.

mod affinities;
mod estimators;
mod flatness;
mod methods;
mod support;
mod synthetic;
