//! Lists of labels, one for each point.

/// The label of a point in no cluster.
pub(crate) const OUTLIER: u32 = u32::MAX;

/// The points of each cluster, ascending, and last the outliers.
pub(crate) fn members_by_label(labels: &[u32], clusters: usize) -> Vec<Vec<u32>> {
    let mut groups = vec![Vec::new(); clusters + 1];
    for (point, &label) in (0..).zip(labels) {
        groups[(label as usize).min(clusters)].push(point);
    }
    groups
}
