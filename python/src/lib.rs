//! `hosc._native`: the crate's public API for the Python package, which alone imports it.

mod messages;
mod model;
mod results;
mod settings;
mod worker;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::model::Model;
}
