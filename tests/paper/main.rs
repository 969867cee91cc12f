//! The paper's definitions, each checked against something computed another way.

mod flatness;
mod support;
mod synthetic;
