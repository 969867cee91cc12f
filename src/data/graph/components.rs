//! Connected components.

use std::cmp::Reverse;

use petgraph::unionfind::UnionFind;

use super::Graph;
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::progress::Monitor;

/// Rows that one task joins. Points are in spatial order, so few edges leave such a range.
const ROWS_PER_TASK: usize = 1 << 14;

/// The components of a graph, numbered largest first and, among equals, by their first point.
#[derive(Clone, Debug)]
pub(crate) struct Components {
    pub(crate) of_point: Vec<u32>,
    pub(crate) sizes: Vec<usize>,
}

impl Graph {
    pub(crate) fn components(&self, monitor: &Monitor) -> Result<Components> {
        let starts: Vec<usize> = (0..self.len()).step_by(ROWS_PER_TASK).collect();
        let links = parallel::try_map(&starts, |&start| monitor.check().map(|()| self.links(start)));
        let mut sets = UnionFind::<u32>::new(self.len());
        for links in links? {
            for (a, b) in links {
                sets.union(a, b);
            }
            monitor.check()?;
        }
        let mut of_point = sets.into_labeling();
        monitor.check()?;
        let (mut sizes, mut roots) = (vec![0u32; self.len()], Vec::new());
        for &root in &of_point {
            if sizes[root as usize] == 0 {
                roots.push(root as usize);
            }
            sizes[root as usize] += 1;
        }
        roots.sort_by_key(|&root| Reverse(sizes[root]));
        let sorted_sizes = roots.iter().map(|&root| sizes[root] as usize).collect();
        let mut number_of_root = sizes;
        for (number, &root) in roots.iter().enumerate() {
            number_of_root[root] = number as u32;
        }
        for component in &mut of_point {
            *component = number_of_root[*component as usize];
        }
        monitor.check()?;
        Ok(Components { of_point, sizes: sorted_sizes })
    }

    /// A spanning forest of one range of rows, and the edges from it to earlier rows.
    fn links(&self, start: usize) -> Vec<(u32, u32)> {
        let end = (start + ROWS_PER_TASK).min(self.len());
        let (mut sets, mut links) = (UnionFind::<u32>::new(end - start), Vec::new());
        // Some member of each point's set. Equal members spare most edges the search for a root.
        let mut member: Vec<u32> = (0..(end - start) as u32).collect();
        let start = start as u32;
        for point in start..end as u32 {
            let local = point - start;
            let mut root = sets.find_mut(local);
            for &target in self.row(point as usize).0 {
                match member.get_mut(target.wrapping_sub(start) as usize) {
                    Some(member) if *member == root => {}
                    Some(member) => {
                        if sets.union(root, *member) {
                            links.push((point, target));
                            root = sets.find_mut(root);
                        }
                        *member = root;
                    }
                    None if target < start => links.push((point, target)),
                    None => {}
                }
            }
        }
        links
    }
}
