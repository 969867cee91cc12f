//! Partitions of a level that compete: the joined charts, and the spectral cuts of some graphs.

use rayon::prelude::*;

use super::atlas::Atlas;
use super::communities::communities;
use super::cut::{MOST_CUT, cut_of_cells};
use super::graphs::Affinity;
use super::grow::{clutter, grow};
use super::held_out::{likelihood, polish};
use super::join::join;
use super::level::Level;
use super::moves::{cheapest, force_splits, reassign};
use super::necks::split_at_necks;
use super::seams::seams;
use crate::affinity::outcome::Candidate;
use crate::affinity::self_expression;
use crate::base::error::{Error, Result};
use crate::base::options::Method;
use crate::base::progress::Stage;
use crate::data::labels::{OUTLIER, disagreement};
use crate::geometry::space::HORIZON;
use crate::geometry::surfaces::Surfaces;

/// In fewer columns patches find any flat.
const WIDE: usize = 10;
/// Self-expression compares every pair of rows, so `Auto` tries it only up to this many.
const MOST_EXPRESSED: usize = 20_000;
/// Partitions that differ on a smaller share of the points are the same.
pub(super) const SAME: f64 = 0.03;

#[derive(Clone)]
pub(super) struct Proposal {
    /// [`OUTLIER`] for the points that it leaves open.
    pub labels: Vec<u32>,
    pub clusters: usize,
    pub affinity: Affinity,
    pub gap: f64,
    /// Whether nothing in it stands out from an even spread.
    pub is_even: bool,
    /// Whether it has charts, which place the borders better than held-out points do.
    pub charted: bool,
}

impl Proposal {
    fn new(labels: Vec<u32>, clusters: usize, affinity: Affinity) -> Self {
        Self { labels, clusters, affinity, gap: 0.0, is_even: false, charted: false }
    }
}

/// The bottom-up proposal, and what its charts say of the points.
pub(super) struct Charted {
    pub proposal: Proposal,
    pub atlas: Atlas,
    /// The share of the points that are on thin surfaces.
    pub thin: f64,
    /// The number of clusters that the seams alone show.
    pub unforced: usize,
    /// The share of the points whose cluster turns on a seam that might as well have gone the other way.
    pub undecided: f64,
}

/// Grows charts and joins them. The level stands for so many `rows` of the input.
pub(super) fn charted(level: &Level, rows: usize) -> Result<Charted> {
    let least_size = level.settings.min_cluster_size.filter(|_| level.settings.outliers.is_none());
    let least_size = (least_size.unwrap_or(0) * level.len()).div_ceil(rows);
    let mut atlas = grow(level)?;
    if let Some(clusters) = level.settings.clusters.filter(|&clusters| clusters > atlas.charts.len()) {
        force_splits(level, &mut atlas, clusters)?;
        for _ in 0..3 {
            let mut next = atlas.clone();
            reassign(level, &mut next, clutter(level, &atlas))?;
            atlas = if next.charts.len() == atlas.charts.len() { next } else { atlas };
        }
    }
    let seams = seams(level, &atlas)?;
    super::trace("seams", &atlas);
    let joined = join(level, &atlas, &seams, least_size)?;
    super::trace("join", &atlas);
    if let Ok(path) = std::env::var("CHARTS") {
        std::fs::write(
            path,
            (0..)
                .zip(&atlas.chart_of)
                .map(|(p, c)| {
                    format!(
                        "{} {}\n",
                        *c as i32,
                        level.row(p).iter().map(|x| x.to_string()).collect::<Vec<_>>().join(" ")
                    )
                })
                .collect::<String>(),
        )
        .unwrap();
        for (i, c) in atlas.charts.iter().enumerate().take(80) {
            eprintln!(
                "chart {i} n {} d {} deg {} s/R {:.3} -> {}",
                c.size,
                c.dim(),
                c.basis.degree,
                c.noise.total.sqrt() / c.ln_radius.exp(),
                joined.cluster_of_chart[i]
            );
        }
        for s in seams.iter().filter(|s| s.links > 0.5 || s.bond > 0.0).take(150) {
            eprintln!("seam {:?} links {:.1} smooth {:.2} bond {:.2}", s.pair, s.links, s.smooth / s.links, s.bond);
        }
    }
    let mut votes = Vec::new();
    let label = |(point, &chart): (u32, &u32)| {
        let mut chart = chart;
        if chart == OUTLIER && level.settings.outliers.is_none() {
            atlas.votes(level, point, &mut votes);
            chart = cheapest(level, &atlas, point, votes.iter().copied()).0;
        }
        joined.cluster_of_chart.get(chart as usize).copied().unwrap_or(OUTLIER)
    };
    let mut labels: Vec<u32> = (0..).zip(&atlas.chart_of).map(label).collect();
    let size = |thin: bool| {
        atlas.charts.iter().filter(|chart| chart.dim() > 0 || !thin).map(|chart| chart.size).sum::<usize>()
    };
    let thin = size(true) as f64 / size(false).max(1) as f64;
    let affinity = match thin >= 0.5 || level.settings.needs_patches() {
        true => Affinity::patches(level, &atlas, &seams)?,
        false => Affinity::pairwise(level, level.settings.neighbors.unwrap_or(16))?,
    };
    let mut clusters = joined.clusters;
    if level.settings.clusters.is_none() {
        super::trace("affinity", &atlas);
        clusters = split_at_necks(level, &atlas, &affinity, &mut labels, clusters, least_size)?;
        if clusters == 0 {
            (labels, clusters) = (vec![0; level.len()], 1);
        }
    }
    let proposal = Proposal { charted: true, ..Proposal::new(labels, clusters, affinity) };
    let unforced = joined.unforced + clusters - joined.clusters;
    Ok(Charted { proposal, atlas, thin, unforced, undecided: joined.undecided })
}

/// The cuts of W, and of other graphs where the charts leave a doubt.
pub(super) fn cuts(level: &Level, own: &Charted) -> Result<Vec<Proposal>> {
    let (settings, found) = (level.settings, &own.proposal);
    level.monitor.start(Stage::Tuning, 0)?;
    let views = views(level)?;
    let is_plain = own.thin > 0.9 && own.unforced == found.clusters && views.is_empty();
    let is_wide = level.columns() > 3 && settings.dim.is_none() && !settings.needs_patches() && !is_plain;
    let mut graphs = Vec::new();
    if settings.method == Method::SelfExpression
        || is_wide && level.columns() >= WIDE && level.len() <= MOST_EXPRESSED && !level.space.indexes_source
    {
        let (graph, described) = self_expression::build(&level.space.source, settings, &level.monitor.nested())?;
        graphs.push(Affinity::built(graph, described));
    }
    let others = settings.method != Method::SelfExpression;
    let mut proposals = Vec::new();
    let pairwise =
        (is_wide && others).then(|| Affinity::pairwise(level, settings.neighbors.unwrap_or(16))).transpose()?;
    for affinity in pairwise.into_iter().chain(graphs.clone()) {
        let (labels, clusters) = communities(level, &affinity.graph(level.monitor)?)?;
        proposals.push(Proposal::new(labels, clusters, affinity));
    }
    // With the number open, the cuts at necks have been tried already.
    let Some(clusters) =
        settings.clusters.filter(|&clusters| clusters <= MOST_CUT || found.clusters != clusters || !others)
    else {
        return Ok(proposals);
    };
    graphs.extend(others.then(|| found.affinity.clone()));
    if others && (found.clusters != clusters || !is_plain && clusters > 1 && !settings.needs_patches()) {
        let counts = settings.neighbors.map_or(vec![4, 8, 16, 32], |given| vec![given]);
        let is_new =
            |count: &usize| found.affinity.charts().is_some() || found.affinity.settings.neighbors != Some(*count);
        graphs.extend(
            counts
                .into_iter()
                .filter(is_new)
                .map(|count| Affinity::pairwise(level, count))
                .collect::<Result<Vec<_>>>()?,
        );
    }
    for view in views.par_iter().map(|view| Ok((view, charted(view, view.len())?.proposal))).collect::<Vec<Result<_>>>()
    {
        let (view, own) = view?;
        let pairwise = (!settings.needs_patches())
            .then(|| Affinity::pairwise(view, settings.neighbors.unwrap_or(8)))
            .transpose()?;
        let whitened = |mut affinity: Affinity| {
            affinity.settings.whitened_axes = Some(view.columns());
            affinity
        };
        graphs.extend(pairwise.into_iter().chain([own.affinity.clone()]).map(whitened));
        proposals.push(Proposal::new(own.labels, own.clusters, whitened(own.affinity)));
    }
    let inliers = if settings.outliers.is_some() && found.clusters == clusters {
        found.labels.clone()
    } else {
        vec![0; level.len()]
    };
    let cut = |affinity: Affinity| {
        let cut = cut_of_cells(level, &affinity, &inliers, clusters, own.unforced < clusters)?;
        Ok(cut.map(|cut| Proposal { gap: cut.gap, ..Proposal::new(cut.labels, clusters, affinity) }))
    };
    // Collected in two steps, so that the first error does not depend on the threads.
    let cuts: Vec<Result<Option<Proposal>>> = graphs.into_par_iter().with_max_len(1).map(cut).collect();
    cuts.into_iter().filter_map(Result::transpose).chain(proposals.into_iter().map(Ok)).collect()
}

/// Views in which directions of low variance count as much as the others. Motion hides in them.
fn views<'a>(level: &Level<'a>) -> Result<Vec<Level<'a>>> {
    let settings = level.settings;
    let in_own_terms =
        level.space.indexes_source || settings.stages.other_flatness().is_some() || settings.thickness.is_some();
    let Some(dim) = settings
        .dim
        .filter(|&dim| dim > 1 && dim + 2 <= level.columns() && !in_own_terms && settings.clusters.is_some())
    else {
        return Ok(Vec::new());
    };
    let spaces = [dim + 1, dim + 2].map(|count| level.space.whitened(count, settings, level.monitor));
    spaces.into_iter().filter_map(Result::transpose).map(|space| Level::new(space?, settings, level.monitor)).collect()
}

pub(super) struct Choice {
    pub best: Proposal,
    pub candidates: Vec<Candidate>,
    /// The share of the points on which a partition that scored about as well differs.
    pub rival: f64,
    pub margin: f64,
}

/// The proposal that predicts the points best. Among those that agree, the first stands for all.
pub(super) fn choose(level: &Level, charted: &Charted, mut proposals: Vec<Proposal>) -> Result<Choice> {
    if level.settings.method != Method::SelfExpression {
        proposals.insert(0, charted.proposal.clone());
    }
    proposals.retain(|proposal| proposal.clusters == level.settings.clusters.unwrap_or(proposal.clusters.max(1)));
    let mut leaders: Vec<usize> = Vec::new();
    let mut leader_of = Vec::new();
    for place in 0..proposals.len() {
        let same = |&leader: &usize| disagreement(&proposals[leader].labels, &proposals[place].labels) < SAME;
        let leader = leaders.iter().position(same).unwrap_or(leaders.len());
        leaders.extend((leader == leaders.len()).then_some(place));
        proposals[leaders[leader]].gap = proposals[leaders[leader]].gap.max(proposals[place].gap);
        leader_of.push(leader);
    }
    let mut scores = vec![0.0; leaders.len()];
    let (mut winner, mut rival, mut margin) = (0, 0.0, 9.0);
    if leaders.len() > 1 || proposals.first().is_some_and(|only| !only.charted) {
        // The table is only a cache, of what many proposals would each ask for.
        let cached = level.len() <= 2000 * leaders.len();
        let space = &if cached {
            level.space.clone().with_table(HORIZON, &level.monitor.nested())?
        } else {
            level.space.clone()
        };
        let rate = |&leader: &usize| {
            let proposal = &proposals[leader];
            let surfaces = Surfaces::fit(space, proposal.labels.clone(), proposal.clusters, &level.dims)?;
            let score = likelihood(&surfaces, level.settings, level.monitor)?;
            // Charts place their borders well already, where there are few columns to fit.
            let sweeps = if proposal.charted && level.columns() <= 3 { 0 } else { super::tune("SWEEPS", 8.0) as usize };
            if std::env::var("PROPS").is_ok() { Ok((surfaces, score)) } else { polish(level, surfaces, score, sweeps) }
        };
        let mut rated = leaders.par_iter().map(rate).collect::<Result<Vec<(Surfaces, f64)>>>()?;
        if let Ok(path) = std::env::var("PROPS") {
            let mut out = String::new();
            for (&leader, (surfaces, score)) in leaders.iter().zip(&rated) {
                let p = &proposals[leader];
                let (polished, _) = polish(level, surfaces.clone(), *score, 12)?;
                for (stage, s) in [surfaces, &polished].into_iter().enumerate() {
                    let (own, whole) = super::held_out::parts(s, level.settings, level.monitor)?;
                    let g = &p.affinity.settings;
                    let labels: Vec<String> = level
                        .space
                        .source
                        .point_of_row()
                        .iter()
                        .map(|&q| (s.labels[q as usize] as i32).to_string())
                        .collect();
                    out += &format!(
                        "{} {stage} {}-{}-{} {own} {whole} {} {}\n",
                        p.charted as u8 * (1 + (level.settings.clusters == Some(charted.unforced)) as u8),
                        g.method,
                        g.neighbors.unwrap_or(0),
                        g.whitened_axes.unwrap_or(0),
                        p.gap,
                        labels.join(",")
                    );
                }
            }
            std::fs::write(path, out).unwrap();
        }
        for ((score, (_, likelihood)), &leader) in scores.iter_mut().zip(&rated).zip(&leaders) {
            let confirmed =
                proposals[leader].charted && level.settings.clusters == Some(charted.unforced) && level.columns() <= 3;
            *score = likelihood + if confirmed { super::tune("OWN", 0.1) } else { 0.0 };
        }
        winner = (0..scores.len()).rev().max_by(|&a, &b| scores[a].total_cmp(&scores[b])).unwrap_or(0);
        let close = (0..scores.len()).filter(|&other| scores[winner] - scores[other] < 0.02);
        rival = close.map(|other| disagreement(&rated[winner].0.labels, &rated[other].0.labels)).fold(0.0, f64::max);
        margin = (0..scores.len())
            .filter(|&o| disagreement(&rated[winner].0.labels, &rated[o].0.labels) > 0.1)
            .map(|o| scores[winner] - scores[o])
            .fold(9.0, f64::min);
        proposals[leaders[winner]].labels = rated.swap_remove(winner).0.labels;
    }
    let chosen = *leaders.get(winner).ok_or(Error::EmptyGraph)?;
    let candidate = |(place, (proposal, &leader)): (usize, (&Proposal, &usize))| Candidate {
        settings: proposal.affinity.settings.clone(),
        clusters: proposal.clusters,
        score: scores[leader],
        chosen: place == chosen,
    };
    let candidates = proposals.iter().zip(&leader_of).enumerate().map(candidate).collect();
    Ok(Choice { best: proposals.swap_remove(chosen), candidates, rival, margin })
}
