//! Shares out among sites what the settings say of all points: the number of clusters, and that of outliers.

use crate::data::labels::OUTLIER;
use crate::data::points::Points;

/// What a site showed when nothing was asked of it.
pub(crate) struct Census {
    /// The rows in each cluster, descending.
    sizes: Vec<usize>,
    outliers: usize,
    rows: usize,
    /// The distinct points.
    points: usize,
}

impl Census {
    pub(crate) fn new(points: &Points, labels: &[u32], clusters: usize) -> Self {
        let (mut sizes, mut outliers) = (vec![0; clusters], 0);
        for (&label, &rows) in labels.iter().zip(points.repeats()) {
            *if label == OUTLIER { &mut outliers } else { &mut sizes[label as usize] } += rows as usize;
        }
        sizes.sort_unstable_by(|a, b| b.cmp(a));
        Self { sizes, outliers, rows: points.point_of_row().len(), points: points.len() }
    }

    /// The worth of one cluster more than it `has`: the rows that would otherwise be in a wrong one. A cluster that
    /// did not show is worth less than a row, and most where the clusters are largest.
    fn claim(&self, has: usize) -> f64 {
        match self.sizes.get(has) {
            Some(_) if has == 0 => (self.rows - self.outliers) as f64,
            Some(&size) => size as f64,
            None => -((has + 1) as f64) / self.rows as f64,
        }
    }
}

/// How many of `total` clusters each site gets. A site may get none, and gets no more than it has points.
pub(crate) fn of_clusters(sites: &[Census], total: usize) -> Vec<usize> {
    let mut quotas = vec![0; sites.len()];
    for _ in 0..total {
        let open = (0..sites.len()).rev().filter(|&site| quotas[site] < sites[site].points);
        let claim = |site: usize| sites[site].claim(quotas[site]);
        let Some(winner) = open.max_by(|&a, &b| claim(a).total_cmp(&claim(b))) else { break };
        quotas[winner] += 1;
    }
    quotas
}

/// How many of `total` outliers each site gets: in proportion to those that it showed, and past that to its other rows.
pub(crate) fn of_outliers(sites: &[Census], total: usize) -> Vec<usize> {
    let shown: usize = sites.iter().map(|site| site.outliers).sum();
    let others = sites.iter().map(|site| site.rows).sum::<usize>() - shown;
    let of_shown = total.min(shown) as f64 / shown.max(1) as f64;
    let of_others = total.saturating_sub(shown) as f64 / others.max(1) as f64;
    // Rounding the running sum keeps the total.
    let (mut due, mut given) = (0.0, 0);
    let quota = |site: &Census| {
        due += of_shown * site.outliers as f64 + of_others * (site.rows - site.outliers) as f64;
        let quota = (due.round() as usize - given).min(site.rows - 1);
        given += quota;
        quota
    };
    sites.iter().map(quota).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn site(sizes: &[usize], outliers: usize) -> Census {
        let rows = outliers + sizes.iter().sum::<usize>();
        Census { sizes: sizes.into(), outliers, rows, points: rows }
    }

    #[test]
    fn the_largest_clusters_that_showed_come_first() {
        let sites = [site(&[200, 150, 100], 0), site(&[90, 80], 0), site(&[20], 0)];
        let quotas = [2, 5, 6, 7].map(|total| of_clusters(&sites, total));
        assert_eq!(quotas, [[1, 1, 0], [3, 2, 0], [3, 2, 1], [4, 2, 1]]);
    }

    #[test]
    fn outliers_go_where_they_showed() {
        let sites = [site(&[100], 60), site(&[300], 0)];
        assert_eq!([30, 60, 100].map(|total| of_outliers(&sites, total)), [[30, 0], [60, 0], [70, 30]]);
    }
}
