//! The settings and thresholds that the paper's theory prescribes.

use crate::base::error::{Error, Result};

/// What the paper's theory asks for, as lengths in the unit cube.
///
/// These are the bounds of asymptotic results. With the default ρ they are far larger than what
/// works in practice.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Theory {
    /// The slack ρ that was used.
    pub rho: f64,
    /// The least m of Theorem 1, log N / √(log ρ), kept between d + 2 and log N where it can be.
    pub order: usize,
    /// The least ε of Theorem 1.
    pub radius: f64,
    /// The least η of Theorem 1: min(ε, τ + ρε²).
    pub thickness: f64,
    /// The gap δ between surfaces that Theorem 1 needs: 2τ + min(ε, ρη).
    pub separation: f64,
    /// The scale of the gap that pairwise clustering needs beyond 2τ (section 1.3.1).
    pub pairwise_separation: f64,
    /// The ε of outlier rule O2: (ρ log N / N)^(1 / (2D − d)).
    pub outlier_radius: f64,
    /// The η of outlier rule O2: the square of its ε.
    pub outlier_thickness: f64,
}

/// The theory's settings for N `points` in D `columns`, on surfaces of dimension `dim` with
/// `jitter` τ in the unit cube. `rho` defaults to log N.
///
/// ```
/// let theory = hosc::paper::theory(1_000_000, 2, 1, 0.0, Some(3.0))?;
/// assert!(theory.separation < 0.01 * theory.radius);
/// # Ok::<(), hosc::Error>(())
/// ```
///
/// # Errors
///
/// Unless there are at least 2 points, `dim` is from 1 to below `columns`, `jitter` is from 0 to
/// 1, and `rho` is finite and at least 1.
pub fn theory(points: usize, columns: usize, dim: usize, jitter: f64, rho: Option<f64>) -> Result<Theory> {
    if points < 2 {
        return Err(Error::invalid("points", points, "at least 2"));
    }
    check_dim(dim, columns)?;
    if !(0.0..=1.0).contains(&jitter) {
        return Err(Error::invalid("jitter", jitter, "from 0 to 1"));
    }
    let rho = checked_rho(rho, points)?;
    let (log_n, d, big_d) = ((points as f64).ln(), dim as f64, columns as f64);
    let spacing = |share: f64| share.powf(1.0 / d).max(jitter.powf(1.0 - d / big_d) * share.powf(1.0 / big_d));
    let radius = spacing(rho * rho * log_n / points as f64);
    let thickness = radius.min(jitter + rho * radius * radius);
    let outlier_radius = outlier_radius(points, columns, dim, rho);
    Ok(Theory {
        rho,
        order: ((log_n / rho.ln().sqrt()).ceil().min(log_n) as usize).max(dim.saturating_add(2)),
        radius,
        thickness,
        separation: 2.0 * jitter + radius.min(rho * thickness),
        pairwise_separation: spacing(log_n / points as f64),
        outlier_radius,
        outlier_thickness: outlier_radius * outlier_radius,
    })
}

/// The number of clusters by the rule of section 2.1.2: how many `eigenvalues` of Z exceed
/// 1 − 1 / (ρN²). `rho` defaults to log N.
///
/// ```
/// assert_eq!(hosc::paper::count_clusters(&[1.0, 1.0, 0.995, 0.99], 240, None)?, 2);
/// # Ok::<(), hosc::Error>(())
/// ```
///
/// # Errors
///
/// If there are no points, an eigenvalue is not finite, or `rho` is not finite and at least 1.
pub fn count_clusters(eigenvalues: &[f64], points: usize, rho: Option<f64>) -> Result<usize> {
    // Past a few million points the paper's margin is lost in the rounding of an eigenvalue.
    const LEAST_MARGIN: f64 = 1e-14;
    if points == 0 {
        return Err(Error::NoPoints);
    }
    if let Some(value) = eigenvalues.iter().find(|value| !value.is_finite()) {
        return Err(Error::invalid("an eigenvalue", value, "finite"));
    }
    let margin = (1.0 / (checked_rho(rho, points)? * (points as f64).powi(2))).max(LEAST_MARGIN);
    Ok(eigenvalues.iter().filter(|&&value| value > 1.0 - margin).count())
}

pub(super) fn outlier_radius(points: usize, columns: usize, dim: usize, rho: f64) -> f64 {
    let share = rho * (points as f64).ln() / points as f64;
    share.powf(1.0 / (2.0 * columns as f64 - dim as f64))
}

pub(super) fn checked_rho(rho: Option<f64>, points: usize) -> Result<f64> {
    match rho {
        None => Ok((points as f64).ln().max(1.0)),
        Some(rho) if rho.is_finite() && rho >= 1.0 => Ok(rho),
        Some(rho) => Err(Error::invalid("rho", rho, "finite and at least 1")),
    }
}

pub(super) fn check_dim(dim: usize, columns: usize) -> Result<()> {
    match dim {
        0 => Err(Error::invalid("dim", 0, "at least 1")),
        _ if dim >= columns => Err(Error::DimTooLarge { dim, columns }),
        _ => Ok(()),
    }
}
