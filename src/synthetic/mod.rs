//! Labelled samples from the paper's generative model (section 1.2): points uniform in a thin tube
//! around each of some surfaces in the unit cube, and outliers uniform in the rest of the cube.
//!
//! ```
//! use hosc::synthetic::Shape;
//!
//! let sample = Shape::Circles.scene().points(400).outliers(0.25).seed(7).sample()?;
//! assert_eq!(sample.points.dim(), (400, 2));
//! assert_eq!(sample.labels.iter().filter(|label| label.is_none()).count(), 100);
//! # Ok::<(), hosc::Error>(())
//! ```

mod scene;
mod shape;
mod surface;
mod tube;

pub use scene::{Sample, Scene};
pub use shape::Shape;
pub use surface::Surface;
