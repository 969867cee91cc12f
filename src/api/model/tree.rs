//! The tree of a model, and its other cuts.

use std::sync::Arc;

use super::Hosc;
use super::fit::{Fit, MatrixSource, Source};
use crate::affinity::outcome::Summary;
use crate::api::pipeline;
use crate::base::error::Result;
use crate::base::lazy::cached;
use crate::base::progress::Monitor;
use crate::data::hierarchy::Hierarchy;
use crate::data::labels::OUTLIER;
use crate::search::Pieces;
use crate::stages::primitive::Placed;
use crate::stages::settings::check_clusters;

/// Gaining or losing this share of its rows makes a cluster another one.
const STAKE: f64 = 0.2;

/// How the rows of a fit join, from small groups to one. Made by [`Hosc::tree`].
///
/// The clusters are a level cut of it. Below them are their parts. Above them, clusters that touch join before those
/// of like size that do not, so the tree reads faces, objects and sites.
#[derive(Clone, Debug, PartialEq)]
pub struct Tree {
    leaves: Vec<Option<usize>>,
    joins: Vec<Join>,
}

/// Two nodes of a [`Tree`] become one: a row of SciPy's linkage matrix over the leaves.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Join {
    /// A leaf, or the number of leaves plus the place of an earlier join.
    pub left: usize,
    /// Likewise, and greater than `left`.
    pub right: usize,
    /// Greater than that of the join before. It is under 1 within a cluster that the fit found, and over 1 between
    /// two. On either side it grows with the smaller node's rows, and with the evidence that the two are apart.
    pub height: f64,
    /// The number of leaves beneath it.
    pub size: usize,
}

impl Tree {
    /// The leaf of each row, numbered from 0, or `None` for an outlier. No leaf is empty.
    pub fn leaves(&self) -> &[Option<usize>] {
        &self.leaves
    }

    /// The joins, lowest first. They are one fewer than the leaves, and undoing the last K − 1 leaves K clusters.
    pub fn joins(&self) -> &[Join] {
        &self.joins
    }
}

impl Hosc {
    /// The tree of which the clusters are a cut.
    ///
    /// Its leaves are the clusters themselves with primitives, the paper's methods, a spectral cut of a given matrix,
    /// or a model of format version 1 or 2.
    ///
    /// ```
    /// use hosc::{Hosc, synthetic::Shape};
    ///
    /// let model = Hosc::builder().fit(&Shape::Circles.scene().sample()?.points)?;
    /// let above = model.tree()?.joins().iter().filter(|join| join.height > 1.0).count();
    /// assert_eq!(above + 1, model.n_clusters());
    /// # Ok::<(), hosc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Where the tree is made on request, whatever a custom neighbour search fails with.
    pub fn tree(&self) -> Result<Tree> {
        let (tree, rows) = (self.fit.tree()?, self.labels().len());
        let leaf = |row: usize| Some(tree.leaf_of[self.fit.source.point_of_row(row)]).filter(|&leaf| leaf != OUTLIER);
        let mut last = 0.0f64;
        let joins = tree.merges.iter().zip(tree.steps(vec![1; tree.leaves()])).map(|(merge, step)| {
            let price = merge.price / rows as f64;
            let height = if merge.is_above { 1.0 + price.ln_1p() } else { price / (1.0 + price) };
            // No two are equal, so that every number of clusters is a level cut.
            last = height.max(last).max(f64::from(u8::from(merge.is_above))).next_up();
            Join { left: step.nodes[0], right: step.nodes[1], height: last, size: step.sizes[0] + step.sizes[1] }
        });
        Ok(Tree { leaves: (0..rows).map(|row| leaf(row).map(|leaf| leaf as usize)).collect(), joins: joins.collect() })
    }

    /// The same points in another number of clusters. W stays W, and outliers stay outliers.
    ///
    /// It is another cut of the [`tree`](Self::tree), so the results are nested and cost no search. Past the number of
    /// leaves, the widest are halved. The paper's methods, and a given matrix, cut W again instead.
    ///
    /// ```
    /// use hosc::{Hosc, synthetic::Shape};
    ///
    /// let two = Hosc::builder().clusters(2).fit(&Shape::Blobs.scene().sample()?.points)?;
    /// let three = two.recut(3)?;
    /// assert_eq!(three.n_clusters(), 3);
    /// assert_eq!(three.affinity()?, two.affinity()?);
    /// # Ok::<(), hosc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for a fit with [`clusters`](crate::HoscBuilder::clusters) set to this number. Where W is cut again,
    /// [`StageNotLoaded`](crate::Error::StageNotLoaded) in a model that was loaded without a stage of your own.
    pub fn recut(&self, clusters: usize) -> Result<Self> {
        let fit = &self.fit;
        if clusters == self.n_clusters() {
            return Ok(self.clone());
        }
        let told = pipeline::with_clusters(&fit.settings, clusters)?;
        let recut = match &fit.source {
            Source::Points(source) if fit.settings.is_bottom_up() => {
                check_clusters(clusters, fit.summary.labels.iter().filter(|&&label| label != OUTLIER).count(), 0)?;
                let mut tree = Arc::clone(fit.tree()?);
                if clusters > tree.leaves() {
                    Arc::make_mut(&mut tree).divide(clusters, &source.points);
                }
                let summary =
                    Summary { candidates: Vec::new(), warnings: Vec::new(), ..fit.summary.recut(tree, clusters) };
                Self::new(Source::Points(source.relabelled(&summary).into()), fit.settings.clone(), summary)
            }
            Source::Points(source) => {
                told.check_against(&source.points)?;
                let solved = fit.solved(source)?.cut_again(&source.points, &told, clusters)?;
                Self::of_points(source.points.clone(), fit.settings.clone(), solved)
            }
            Source::Matrix(source) => {
                fit.settings.stages.require_all()?;
                Self::of_matrix(source.matrix.clone(), told, &Monitor::silent())?
            }
        };
        Ok(Self { column_names: self.column_names.clone(), ..recut })
    }
}

impl Fit {
    /// The method's tree, or else one whose leaves are the clusters.
    pub(crate) fn tree(&self) -> Result<&Arc<Hierarchy>> {
        let Summary { labels, clusters, tree, .. } = &self.summary;
        if let Some(tree) = tree {
            return Ok(tree);
        }
        cached(&self.tree_of_clusters, || {
            let (labels, monitor) = (labels.clone(), &Monitor::silent());
            Ok(Arc::new(match &self.source {
                Source::Points(source) => {
                    Pieces::tree_of_clusters(&source.space(&self.settings)?, labels, *clusters, monitor)?
                }
                Source::Matrix(MatrixSource { matrix, .. }) => {
                    Pieces::touching(labels, *clusters, &matrix.graph).tree_without_places(monitor)?
                }
            }))
        })
    }

    /// For each of the summary's clusters, the greatest chance that a merge beside it went the wrong way, each weighed
    /// by how much of the cluster is at stake.
    pub(super) fn doubts(&self) -> Result<Vec<f64>> {
        let (tree, clusters) = (self.tree()?, self.summary.clusters);
        let (cluster_of, points) = (tree.cluster_of_leaf(clusters), tree.totals(std::iter::repeat(1)));
        let (mut sizes, mut doubts) = (vec![0.0; clusters], vec![0.0f64; clusters]);
        cluster_of.iter().zip(&points).for_each(|(&cluster, &size)| sizes[cluster as usize] += size as f64);
        for (merge, step) in tree.merges.iter().zip(tree.steps(points)) {
            let [a, b] = merge.leaves.map(|leaf| cluster_of[leaf as usize] as usize);
            let chance = 1.0 / (1.0 + if a == b { merge.evidence } else { -merge.evidence }.exp());
            for (own, other) in [(a, b), (b, a)] {
                let at_stake = if a == b { step.sizes[0].min(step.sizes[1]) as f64 } else { sizes[other] };
                doubts[own] = doubts[own].max(chance * (at_stake / (STAKE * sizes[own])).min(1.0));
            }
        }
        Ok(doubts)
    }

    /// For each of the summary's clusters, the primitive that it lies on. One that a recut made of several has none.
    pub(super) fn primitives(&self) -> Result<Vec<Option<&Placed>>> {
        let (found, clusters) = (&self.summary.primitives.of_cluster, self.summary.clusters);
        if found.is_empty() {
            return Ok(vec![None; clusters]);
        }
        let (tree, mut within) = (self.tree()?, vec![Vec::new(); clusters]);
        for (cluster, primitive) in tree.cluster_of_leaf(clusters).into_iter().zip(tree.cluster_of_leaf(found.len())) {
            within[cluster as usize].push(primitive as usize);
        }
        Ok(within.iter().map(|all| all.iter().all(|one| *one == all[0]).then(|| &found[all[0]])).collect())
    }
}
