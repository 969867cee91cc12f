//! The number of clusters that a spectrum shows.
//!
//! Gaps are those of the Laplacian's eigenvalues 1 − λ, which start at zero, once for each component.

/// Clusters looked for beyond the components, unless `max_clusters` allows more.
pub(crate) const WINDOW: usize = 64;
/// On one unbroken curve the eigenvalues grow as 1, 4, 9, and on any other shape more slowly.
const CLEAR_RATIO: f64 = 5.0;
/// A step must be this wide, and at this ratio. Lesser ones also part the groups of nearly equal
/// eigenvalues that a sphere or a round blob has.
const CLEAR_STEP: f64 = 0.05;
const STEP_RATIO: f64 = 1.7;
/// Under this ratio the graph has no preference between a count and the next.
const WEAK_RATIO: f64 = 1.2;
/// Eigenvalues under this are all zero to a rough solution.
const FLOOR: f64 = 1e-7;

/// The fewest eigenvalues after a gap that it is compared with. Equal components repeat each of theirs.
pub(crate) fn following(components: usize) -> usize {
    8 + (2 * components).min(WINDOW)
}

/// The highest count up to `most` that a clear gap follows, or else the number of components.
///
/// Clusters that barely touch show as a ratio. Those of a random graph, where every cluster has many
/// links to the others, show as a step that is wider than the crowd of eigenvalues after it.
pub(crate) fn at_clear_gap(eigenvalues: &[f64], components: usize, most: usize) -> usize {
    let is_clear = |&count: &usize| {
        let (last, next) = (lifted(eigenvalues[count - 1]), lifted(eigenvalues[count]));
        let crowd_end = (count + following(components).max(3 * count)).min(eigenvalues.len() - 1);
        let crowd = lifted(eigenvalues[crowd_end]) - next;
        next > CLEAR_RATIO * last || (next > STEP_RATIO * last && next - last > crowd.max(CLEAR_STEP))
    };
    (components + 1..=most.min(eigenvalues.len() - 1)).rev().find(is_clear).unwrap_or(components)
}

/// Whether one more cluster would do about as well as `count`.
pub(crate) fn is_arbitrary(eigenvalues: &[f64], count: usize) -> bool {
    eigenvalues.get(count).is_some_and(|&next| lifted(next) < WEAK_RATIO * lifted(eigenvalues[count - 1]))
}

fn lifted(eigenvalue: f64) -> f64 {
    (1.0 - eigenvalue).max(0.0) + FLOOR
}
