//! The choice among the proposals.

use super::held_out::{likelihood, polish};
use super::proposal::Proposal;
use crate::affinity::candidate::Candidate;
use crate::base::error::{Error, Result};
use crate::base::parallel;
use crate::data::labels::disagreement;
use crate::geometry::space::WIDEST_SEARCH;
use crate::geometry::surfaces::Surfaces;
use crate::search::prepare::dimension::SPATIAL_COLUMNS;
use crate::search::prepare::level::Level;

/// Partitions that differ on a smaller share of the points are the same.
const SAME: f64 = 0.03;
/// Scores closer than this are within the noise of their sample.
const TIE: f64 = 0.08;
/// With the number open, a cluster is charged this many times log N for each column.
const PLACE: f64 = 3.5;
/// A proposal that trails by a whole `TIE` is believed this many nats less.
const TIE_IN_NATS: f64 = 4.0;
/// Scoring a proposal asks for the neighbours of about this many points.
const POINTS_PER_SCORE: usize = 2000;
/// In space, polishing its borders cannot save a proposal that trails by this many nats a point.
const HOPELESS: f64 = 0.2;

pub(crate) struct Choice {
    pub best: Proposal,
    pub candidates: Vec<Candidate>,
    /// The share of the points on which a partition that scored about as well differs.
    pub rival: f64,
}

/// The proposal that predicts the points best. Among those that agree, the first stands for all.
pub(crate) fn choose(level: &Level, mut proposals: Vec<Proposal>) -> Result<Choice> {
    let (mut distinct, mut stand_ins) = (Vec::<usize>::new(), Vec::new());
    for place in 0..proposals.len() {
        let same = |&first: &usize| disagreement(&proposals[first].labels, &proposals[place].labels) < SAME;
        let stand_in = distinct.iter().position(same).unwrap_or(distinct.len());
        distinct.extend((stand_in == distinct.len()).then_some(place));
        let Proposal { gap, prior, is_settled, .. } = proposals[place];
        let first = &mut proposals[distinct[stand_in]];
        (first.gap, first.prior, first.is_settled) =
            (first.gap.max(gap), first.prior.max(prior), first.is_settled || is_settled);
        stand_ins.push(stand_in);
    }
    let (mut scores, mut winner, mut rival) = (vec![0.0; distinct.len()], 0, 0.0);
    let mut held_out = Vec::new();
    if distinct.len() > 1 || level.is_spatial() && proposals.first().is_some_and(|only| !only.is_settled) {
        let rated: Vec<&Proposal> = distinct.iter().map(|&place| &proposals[place]).collect();
        let mut labels;
        (labels, held_out) = rate(level, &rated)?;
        scores = rated
            .iter()
            .zip(&held_out)
            .map(|(proposal, score)| score + proposal.prior - charge(level, proposal))
            .collect();
        winner = safest(&labels, &scores, &stand_ins);
        let close = (0..scores.len()).filter(|&other| scores[winner] - scores[other] < TIE);
        rival = close.map(|other| disagreement(&labels[winner], &labels[other])).fold(0.0, f64::max);
        proposals[distinct[winner]].labels = labels.swap_remove(winner);
    }
    let chosen = *distinct.get(winner).ok_or(Error::EmptyGraph)?;
    let candidate = |(place, (proposal, &stand_in)): (usize, (&Proposal, &usize))| Candidate {
        settings: proposal.affinity.settings.clone(),
        clusters: proposal.clusters,
        score: scores[stand_in],
        chosen: place == chosen,
        origin: Some(proposal.origin),
        held_out_score: held_out.get(stand_in).copied(),
    };
    let candidates = proposals.iter().zip(&stand_ins).enumerate().map(candidate).collect();
    Ok(Choice { best: proposals.swap_remove(chosen), candidates, rival })
}

/// The partition that differs least from the `voters`, each believed by its score. That is the best
/// one, unless its lead is mere noise and the others agree against it.
fn safest(labels: &[Vec<u32>], scores: &[f64], voters: &[usize]) -> usize {
    let best = scores.iter().fold(f64::MIN, |best, &score| best.max(score));
    let tied = || (0..scores.len()).filter(|&place| best - scores[place] < TIE);
    let risk = |one: usize| -> f64 {
        let votes = |other: usize| voters.iter().filter(|&&voter| voter == other).count() as f64;
        let belief = |other: usize| votes(other) * (TIE_IN_NATS * (scores[other] - best) / TIE).exp();
        tied()
            .filter(|&other| other != one)
            .map(|other| belief(other) * disagreement(&labels[one], &labels[other]))
            .sum()
    };
    tied().map(|place| (risk(place), place)).min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |safest| safest.1)
}

/// What a proposal pays for its clusters, in nats a point.
fn charge(level: &Level, proposal: &Proposal) -> f64 {
    let each = PLACE * level.columns() as f64 * level.ln_len / level.len() as f64;
    if level.settings.clusters.is_some() { 0.0 } else { each * proposal.clusters as f64 }
}

/// Each proposal's labels once its borders are polished, and its held-out score.
fn rate(level: &Level, proposals: &[&Proposal]) -> Result<(Vec<Vec<u32>>, Vec<f64>)> {
    // The table is only a cache, of what many proposals would each ask for.
    let space = &match level.len() <= POINTS_PER_SCORE * proposals.len() {
        true => level.space.clone().with_table(WIDEST_SEARCH, &level.monitor.nested())?,
        false => level.space.clone(),
    };
    let describe = |proposal: &&Proposal| {
        let surfaces = Surfaces::fit(space, proposal.labels.clone(), proposal.clusters, &level.dims)?;
        likelihood(&surfaces, level.settings, &level.monitor).map(|score| (surfaces, score))
    };
    let rough = parallel::try_map(proposals, describe)?;
    // A few strays cost a cluster more, the more columns it has.
    let hopeless = rough.iter().fold(f64::MIN, |best, rated| best.max(rated.1))
        - HOPELESS * (level.columns().max(SPATIAL_COLUMNS) - 2).pow(3) as f64;
    let improve = |((surfaces, score), proposal): ((Surfaces, f64), &&Proposal)| {
        let (surfaces, score) =
            if proposal.is_settled || score < hopeless { (surfaces, score) } else { polish(level, surfaces, score)? };
        Ok((surfaces.labels, score))
    };
    Ok(parallel::try_map(rough.into_iter().zip(proposals), improve)?.into_iter().unzip())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_that_agree_outvote_a_slight_lead_but_not_a_clear_one() {
        let labels = [vec![0, 1, 0, 1], vec![0, 0, 1, 1]];
        assert_eq!(safest(&labels, &[1.005, 1.0], &[0, 1]), 0);
        assert_eq!(safest(&labels, &[1.005, 1.0], &[0, 1, 1]), 1);
        assert_eq!(safest(&labels, &[1.05, 1.0], &[0, 1, 1]), 0);
    }
}
