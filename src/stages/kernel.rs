//! Kernels: the paper's φ, which turns a scaled length into a weight.

use crate::base::error::{Error, Result};
use crate::stages::built_in::BuiltInStage;

/// Turns a length, already divided by its scale, into a weight. The default is [`Heat`].
///
/// Any `Fn(f64) -> f64` is a kernel:
///
/// ```
/// use hosc::{Hosc, Kernel, synthetic::Shape};
///
/// let cauchy = |s: f64| 1.0 / (1.0 + s * s);
/// assert_eq!(cauchy.weight(1.0), 0.5);
///
/// let x = Shape::Blobs.scene().sample()?.points;
/// assert_eq!(Hosc::builder().kernel(cauchy).fit(&x)?.n_clusters(), 3);
/// # Ok::<(), hosc::Error>(())
/// ```
pub trait Kernel: Send + Sync {
    /// The weight at `s >= 0`. It must be finite and not negative, and should fall as `s` grows.
    fn weight(&self, s: f64) -> f64;

    /// The `s` beyond which weights may be taken as zero. It must be positive.
    ///
    /// A range search looks this far. The default, infinity, makes it visit every pair, which is
    /// refused past [`DENSE_POINTS`](crate::limits::DENSE_POINTS).
    fn reach(&self) -> f64 {
        f64::INFINITY
    }

    /// Replaces each `s` by its weight. Override it where a batch is faster than single calls.
    fn weigh_all(&self, values: &mut [f64]) {
        for value in values {
            *value = self.weight(*value);
        }
    }

    #[doc(hidden)]
    fn built_in(&self) -> Option<BuiltInStage> {
        None
    }
}

impl<F: Fn(f64) -> f64 + Send + Sync> Kernel for F {
    fn weight(&self, s: f64) -> f64 {
        self(s)
    }
}

/// The heat kernel, exp(−s²).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Heat;

impl Kernel for Heat {
    fn weight(&self, s: f64) -> f64 {
        (-s * s).exp()
    }

    /// 4.5, where the weight is 2e-9: below the precision of the 32-bit weights beside it.
    fn reach(&self) -> f64 {
        4.5
    }

    fn built_in(&self) -> Option<BuiltInStage> {
        Some(BuiltInStage::Heat)
    }
}

/// The simple kernel: 1 below `s = 1`, and 0 from there on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Simple;

impl Kernel for Simple {
    fn weight(&self, s: f64) -> f64 {
        f64::from(s < 1.0)
    }

    fn reach(&self) -> f64 {
        1.0
    }

    fn built_in(&self) -> Option<BuiltInStage> {
        Some(BuiltInStage::Simple)
    }
}

/// Weighs a batch in place and holds the kernel to its contract.
pub(crate) fn weigh_checked(kernel: &dyn Kernel, values: &mut [f64]) -> Result<()> {
    kernel.weigh_all(values);
    match values.iter().find(|weight| !(weight.is_finite() && **weight >= 0.0)) {
        Some(weight) => Err(Error::bad_output("Kernel", format!("returned the weight {weight}"))),
        None => Ok(()),
    }
}
