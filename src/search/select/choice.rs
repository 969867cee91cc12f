//! The choice among the proposals.

use super::held_out::{Rated, polish};
use super::plan::is_thick;
use super::proposal::Proposal;
use super::proposals::COMMUNITY_NEIGHBORS;
use crate::affinity::candidate::{Candidate, Origin};
use crate::base::error::{Error, Result};
use crate::base::options::Method;
use crate::base::parallel;
use crate::data::labels::disagreement;
use crate::geometry::space::WIDEST_SEARCH;
use crate::search::link::Linked;
use crate::search::link::graph::Affinity;
use crate::search::prepare::level::Level;

/// Partitions that differ on a smaller share of the points are the same.
const SAME: f64 = 0.03;
/// Scores closer than this are within the noise of their sample.
const TIE: f64 = 0.04;
/// Where there are no surfaces to find, the score favours parts that are round and small by up to this many nats.
const ROUGH_TIE: f64 = 0.35;
/// A loser within this many nats is worth a warning. The score is itself a rough model, so that is wider than its noise.
const NEAR_MISS: f64 = 0.25;
/// With the number open, a cluster is charged this many times log N for each dimension that the points fill. Smaller
/// blobs always predict a little better, so without it the proposal with the most clusters would win. A charge for
/// each column would leave a few thousand images only two or three clusters.
const PLACE: f64 = 5.0;
/// Scoring a proposal asks for the neighbours of about this many points.
const POINTS_PER_SCORE: usize = 2000;

pub(crate) struct Choice {
    pub best: Proposal,
    pub candidates: Vec<Candidate>,
    /// The share of the points on which a partition that scored about as well differs.
    pub rival: f64,
}

/// Proposals that are the same partition. The first stands for all.
struct Party {
    first: usize,
    size: usize,
}

/// The proposal that predicts the points best, with its borders polished.
pub(crate) fn choose(level: &Level, linked: &Linked, mut proposals: Vec<Proposal>) -> Result<Choice> {
    let (parties, party_of) = parties(&mut proposals);
    let leaders: Vec<&Proposal> = parties.iter().map(|party| &proposals[party.first]).collect();
    let needs_scores =
        leaders.len() > 1 || level.is_spatial() && leaders.first().is_some_and(|only| only.origin != Origin::Charts);
    let mut rated = if needs_scores { rate(level, &leaders)? } else { Vec::new() };

    let held_out: Vec<f64> = rated.iter().map(|rated| rated.likelihood).collect();
    let scores: Vec<f64> = held_out.iter().zip(&leaders).map(|(score, leader)| score - charge(level, leader)).collect();
    let labels: Vec<&[u32]> = leaders.iter().map(|leader| &leader.labels[..]).collect();
    let winner = match is_thick(level, linked) && leaders.len() > 1 {
        true => most_modular(level, &leaders, &scores)?,
        false => safest(&labels, &scores, &parties.iter().map(|party| party.size).collect::<Vec<usize>>()),
    };
    let close = (0..scores.len()).filter(|&other| scores[winner] - scores[other] < NEAR_MISS);
    let rival = close.map(|other| disagreement(labels[winner], labels[other])).fold(0.0, f64::max);

    let chosen = parties.get(winner).ok_or(Error::EmptyGraph)?.first;
    let candidate = |(place, (proposal, &party)): (usize, (&Proposal, &usize))| Candidate {
        settings: proposal.affinity.settings.clone(),
        clusters: proposal.clusters,
        score: scores.get(party).copied().unwrap_or(0.0),
        chosen: place == chosen,
        origin: Some(proposal.origin),
        held_out_score: held_out.get(party).copied(),
    };
    let candidates = proposals.iter().zip(&party_of).enumerate().map(candidate).collect();
    let mut best = proposals.swap_remove(chosen);
    if needs_scores && !(level.is_spatial() && best.origin == Origin::Charts) {
        best.labels = polish(level, rated.swap_remove(winner))?;
    }
    Ok(Choice { best, candidates, rival })
}

/// The parties, and that of each proposal. A party's first proposal takes the best that is known of any.
fn parties(proposals: &mut [Proposal]) -> (Vec<Party>, Vec<usize>) {
    let (mut parties, mut party_of) = (Vec::<Party>::new(), Vec::new());
    for place in 0..proposals.len() {
        let agrees = |party: &Party| disagreement(&proposals[party.first].labels, &proposals[place].labels) < SAME;
        let party = parties.iter().position(agrees).unwrap_or(parties.len());
        if party == parties.len() {
            parties.push(Party { first: place, size: 0 });
        }
        let first = parties[party].first;
        proposals[first].gap = proposals[first].gap.max(proposals[place].gap);
        parties[party].size += 1;
        party_of.push(party);
    }
    (parties, party_of)
}

/// The partition that differs least from the others, of those that tie, each with its `votes`. That is the best
/// one, unless its lead is mere noise and the others agree against it.
fn safest(labels: &[&[u32]], scores: &[f64], votes: &[usize]) -> usize {
    let best = scores.iter().fold(f64::MIN, |best, &score| best.max(score));
    let tied = || (0..scores.len()).filter(|&place| best - scores[place] < TIE);
    let risk = |one: usize| -> f64 {
        tied()
            .filter(|&other| other != one)
            .map(|other| votes[other] as f64 * disagreement(labels[one], labels[other]))
            .sum()
    };
    let risks = tied().map(|place| (risk(place), place));
    risks.min_by(|a, b| a.0.total_cmp(&b.0).then(scores[b.1].total_cmp(&scores[a.1]))).map_or(0, |safest| safest.1)
}

/// Of the proposals that predict about as well as the best, the one that cuts its graph most cleanly.
fn most_modular(level: &Level, proposals: &[&Proposal], scores: &[f64]) -> Result<usize> {
    let (best, graph) = (
        scores.iter().copied().fold(f64::MIN, f64::max),
        Affinity::pairwise(level, COMMUNITY_NEIGHBORS)?.graph(&level.monitor)?,
    );
    let mut winner = (f64::MIN, 0);
    // The valleys have counted the communities, which a score does less well.
    let may_win = |place: usize| {
        best - scores[place] < ROUGH_TIE
            || level.settings.clusters.is_none() && proposals[place].origin == Origin::Communities
    };
    for (place, proposal) in proposals.iter().enumerate().filter(|(place, _)| may_win(*place)) {
        // Flats that cross are tangled among neighbours, and apart in the graph of self-expression.
        let own = (proposal.affinity.settings.method == Method::SelfExpression)
            .then(|| proposal.affinity.graph(&level.monitor));
        let modularity = own.transpose()?.as_ref().unwrap_or(&graph).modularity(&proposal.labels, proposal.clusters);
        if modularity > winner.0 {
            winner = (modularity, place);
        }
    }
    Ok(winner.1)
}

/// What a proposal pays for its clusters, in nats a point.
fn charge(level: &Level, proposal: &Proposal) -> f64 {
    let each = PLACE * level.growth * level.ln_len / level.len() as f64;
    if level.settings.clusters.is_some() { 0.0 } else { each * proposal.clusters as f64 }
}

fn rate(level: &Level, proposals: &[&Proposal]) -> Result<Vec<Rated>> {
    // The table is only a cache, of what many proposals would each ask for.
    let space = &match level.len() <= POINTS_PER_SCORE * proposals.len() {
        true => level.space.clone().with_table(WIDEST_SEARCH, &level.monitor.nested())?,
        false => level.space.clone(),
    };
    parallel::try_map(proposals, |proposal| Rated::new(level, space, proposal.labels.clone(), proposal.clusters))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_that_agree_outvote_a_slight_lead_but_not_a_clear_one() {
        let labels: [&[u32]; 2] = [&[0, 1, 0, 1], &[0, 0, 1, 1]];
        assert_eq!(safest(&labels, &[1.005, 1.0], &[1, 1]), 0);
        assert_eq!(safest(&labels, &[1.005, 1.0], &[1, 2]), 1);
        assert_eq!(safest(&labels, &[1.05, 1.0], &[1, 2]), 0);
    }
}
