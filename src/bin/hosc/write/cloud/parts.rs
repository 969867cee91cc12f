//! Which file of `--split` each cluster goes to.

use std::cmp::Reverse;

use super::label::{OUTLIER, UNLABELLED};

/// More files than this are past what a viewer or a person opens, and slow to write.
pub const MAX_CLUSTER_FILES: usize = 1000;
const CLUSTER: &str = "cluster-";
pub const REST: &str = "other-clusters";
const OUTLIERS: &str = "outliers";

pub struct Parts {
    /// Each file's name, without its ending.
    pub names: Vec<String>,
    of_cluster: Vec<usize>,
    /// How many clusters share a file.
    pub left_over: usize,
}

impl Parts {
    /// The largest clusters get a file each. The next file is for the others, and the last for the outliers.
    pub fn new(labels: &[Option<usize>]) -> Self {
        let mut sizes = vec![0usize; labels.iter().flatten().max().map_or(0, |last| last + 1)];
        labels.iter().flatten().for_each(|&label| sizes[label] += 1);
        let mut largest: Vec<_> = (0..sizes.len()).filter(|&label| sizes[label] > 0).collect();
        largest.sort_by_key(|&label| Reverse(sizes[label]));
        let left_over = largest.len().saturating_sub(MAX_CLUSTER_FILES);
        largest.truncate(MAX_CLUSTER_FILES);

        let mut of_cluster = vec![largest.len(); sizes.len()];
        largest.iter().enumerate().for_each(|(part, &label)| of_cluster[label] = part);
        // With leading zeros the names sort as the labels do.
        let digits = sizes.len().saturating_sub(1).to_string().len();
        let names = largest.iter().map(|label| format!("{CLUSTER}{label:0digits$}"));
        Self { names: names.chain([REST, OUTLIERS].map(String::from)).collect(), of_cluster, left_over }
    }

    /// The file of a row, by its place in `names`.
    pub fn of(&self, label: i32) -> Option<usize> {
        match label {
            UNLABELLED => None,
            OUTLIER => Some(self.names.len() - 1),
            cluster => Some(self.of_cluster[cluster as usize]),
        }
    }

    /// Whether some run could give a file this name, apart from its ending.
    pub fn is_name(name: &str) -> bool {
        [REST, OUTLIERS].contains(&name) || name.strip_prefix(CLUSTER).is_some_and(|label| label.parse::<u32>().is_ok())
    }
}

/// The points of one file, as it will store them.
#[derive(Clone, Default)]
pub struct CloudPart {
    pub count: u64,
    pub bytes: Vec<u8>,
}
