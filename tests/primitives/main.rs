//! Primitives: each fit against closed forms, and the search on scenes whose answer is known.

mod fits;
mod measures;
mod search;
mod settings;
mod shapes;
