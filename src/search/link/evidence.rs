//! What says whether two groups of pieces are one thing, and what joining them costs.

use std::sync::Arc;

use super::agglomerate::{Group, Judgement};
use super::seam::Contact;
use super::{valley, valley_in_links};
use crate::base::sample::NEGLIGIBLE;
use crate::data::graph::Graph;
use crate::data::points::Points;

/// A seam of this strength is as likely to lie within one thing as between two.
pub(crate) const JOINED: f64 = 0.3;
/// A weaker seam says nothing of whether two groups belong together, and a seam this near to 1 is sure.
const FAINT: f64 = 0.01;
/// A merge of groups that do not touch costs this many times as much. So a shed's faces join each other before the
/// shed joins a house of eight times its size, while a speck joins whatever is near.
const APART: f64 = 8.0;
/// What a point pays to join a group in another site: about the most that it pays for any in its own.
pub(crate) const FARTHEST: f64 = 60.0;
/// Two pieces touch fully once their links are this many times the root of the smaller's size, which is about a
/// fifth of the links across its middle. With no such bar, a few stray links would join two surfaces.
const NARROW: f64 = 0.1;

#[derive(Clone)]
pub(crate) enum Evidence {
    /// The seams between the pieces, which have been judged already.
    Seams,
    /// The valley between the whole groups. In many columns a single piece has too few points to show one.
    Valley,
    /// The same, counted in the links of a graph whose nodes have no coordinates to go by.
    ValleyInLinks(Arc<Graph>),
}

impl Evidence {
    pub(super) fn judge(&self, points: &Points, contact: &Contact, [smaller, larger]: [&Group; 2]) -> Judgement {
        let evidence = match self {
            Self::Seams => return by_seams(contact, [smaller, larger]),
            _ if contact.links == 0.0 => f64::MIN,
            Self::Valley => valley::evidence(points, [&smaller.members, &larger.members], &[]),
            // A group that does not stand alone goes with the one that it has most links to.
            Self::ValleyInLinks(_) if smaller.links().any(|links| links > contact.links) => f64::MIN,
            Self::ValleyInLinks(graph) => {
                valley_in_links::evidence(graph, &smaller.members, &Vec::from_iter(smaller.links()))
            }
        };
        // The groups that share the most of their links go first, and of those that share none, the nearest.
        let nats = match contact.links / smaller.members.len() as f64 {
            0.0 => APART * smaller.remoteness(larger).max(1.0),
            share => (FAINT / share).min(APART),
        };
        Judgement { evidence, nats }
    }
}

fn by_seams(contact: &Contact, [smaller, larger]: [&Group; 2]) -> Judgement {
    let touch = (contact.links / (NARROW * (smaller.largest.min(larger.largest) as f64).sqrt())).min(1.0);
    let smooth = contact.smooth / contact.links.max(contact.smooth).max(NEGLIGIBLE);
    let strength = contact.bond.max(smooth * smooth * touch);

    // Even a sure seam costs a little, so that size still counts. Where it says nothing, the groups' shapes decide.
    let nats = FAINT - strength.max(FAINT).ln() + (1.0 - strength / JOINED).max(0.0) * smaller.mismatch(larger);
    let touch = touch.max((contact.bond / JOINED).min(1.0));
    let odds = |chance: f64| (chance + FAINT) / (1.0 - chance + FAINT);
    Judgement { evidence: (odds(strength) / odds(JOINED)).ln(), nats: nats * APART.powf(1.0 - touch) }
}

/// The strength of a seam with these log odds.
pub(super) fn strength_of(log_odds: f64) -> f64 {
    1.0 / (1.0 + (1.0 - JOINED) / JOINED * (-log_odds).exp())
}
