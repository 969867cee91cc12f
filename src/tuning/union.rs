//! Whether two clusters are pieces of one surface.

use super::Context;
use super::ends::end_to_end;
use super::neck::has_neck_between;
use crate::base::error::Result;
use crate::base::sample::spread;
use crate::geometry::sheet::Basis;
use crate::geometry::space::Space;
use crate::geometry::surfaces::{ClusterModel, Form, Query, Scratch};

/// The most points of a seam that are judged.
const SEAM_JURY: usize = 150;
/// Even two curves meet in this many points. Fewer are strays, which any other cluster explains better.
const SHORTEST_SEAM: usize = 16;
/// Two clusters touch when one predicts some point of the other within this many nats of its own.
const TOUCH: f64 = 3.5;
/// The nats that merging may cost the seam. A crossing costs each point one or two, and a shallow
/// crease less, over many points.
const SEAM_LOSS: f64 = 9.0;
/// The weight of a missed touch beside the gain, when pairs are ranked.
const MISS_WEIGHT: f64 = 0.2;

/// Which clusters are merged.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Goal {
    /// All that continue each other and have no neck between them.
    Open,
    /// Those that continue each other, until this many are left.
    Touching(usize),
    /// The same, then those that come nearest to it.
    Count(usize),
}

/// Why two clusters are one, weakest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Bond {
    /// They only do not conflict.
    Doubtful,
    /// One curve ends where the other begins.
    EndToEnd,
    /// One's surface runs on into the other's points.
    Touching,
}

/// Two clusters that are better off as one.
pub(super) struct Union {
    pub model: ClusterModel,
    pub bond: Bond,
    /// Higher for a likelier pair with the same bond.
    pub merit: f64,
}

/// Two neighbouring clusters of a partition.
pub(super) struct Pair<'a> {
    pub labels: &'a [u32],
    pub models: &'a [ClusterModel],
    pub clusters: [u32; 2],
    /// The points of either that have the other among their neighbours.
    pub seam: &'a [u32],
}

/// What merging does to a seam, in nats.
struct Effect {
    /// The gain of a point whose fit changes, and of all of them.
    mean: f64,
    total: f64,
    /// The most by which the other cluster predicts a point better than its own.
    touch: f64,
}

impl Pair<'_> {
    /// The two as one, if they do not disturb each other's fits and meet the `goal`, or join end to end.
    pub(super) fn union(&self, context: Context, mut members: Vec<u32>, goal: Goal) -> Result<Option<Union>> {
        context.monitor.check()?;
        members.sort();
        let model = ClusterModel::fit(context.space, &members, |point| self.holds(point), context.dims)?;
        let Effect { mean, total, touch } = self.effect(context.space, &model)?;
        let smaller = self.clusters.map(|label| self.models[label as usize].size).into_iter().min().unwrap_or(0);
        let agrees = total > -SEAM_LOSS;
        let touches = self.seam.len() >= SHORTEST_SEAM.min(smaller) && touch > -TOUCH;
        let merit = mean + MISS_WEIGHT * touch.min(0.0);
        let in_first = |point: u32| self.labels[point as usize] == self.clusters[0];
        if agrees && touches && !(goal == Goal::Open && has_neck_between(context, &members, in_first)?) {
            return Ok(Some(Union { model, bond: Bond::Touching, merit }));
        }
        let must = matches!(goal, Goal::Count(_));
        Ok(match end_to_end(context, self.labels, self.models, self.seam)? {
            Some(gap) if gap < 1.0 || must => Some(Union { model, bond: Bond::EndToEnd, merit: -gap }),
            _ => (agrees && must).then_some(Union { model, bond: Bond::Doubtful, merit }),
        })
    }

    fn holds(&self, point: u32) -> bool {
        self.clusters.contains(&self.labels[point as usize])
    }

    fn effect(&self, space: &Space, union: &ClusterModel) -> Result<Effect> {
        let Self { labels, models, clusters: [a, b], seam } = *self;
        let (mut scratch, mut buffer) = (Scratch::default(), Vec::new());
        let (mut gain, mut affected, mut touch) = (0.0, 0.0, f64::MIN);
        for place in spread(seam.len(), SEAM_JURY) {
            let query = Query::member(space, seam[place], &mut buffer)?;
            let own = labels[seam[place] as usize];
            let mut alone = |label: u32, form: Form| {
                let belongs = |point: u32| labels[point as usize] == label;
                models[label as usize].ln_local(space, form, query, belongs, &mut scratch)
            };
            let (own_form, other) = (models[own as usize].form, a + b - own);
            let apart = alone(own, own_form);
            for form in [models[other as usize].form, smallest(models[other as usize].form)] {
                touch = touch.max(alone(other, form) - apart);
            }
            // A short stretch of two thick curves shows no crossing.
            let form =
                if union.is_curve() && own_form.members() > union.form.members() { own_form } else { union.form };
            let used = query.near.iter().filter(|&&point| self.holds(point)).take(form.members());
            if used.map(|&point| labels[point as usize]).any(|label| label != own) {
                gain += union.ln_local(space, form, query, |point| self.holds(point), &mut scratch) - apart;
                affected += 1.0;
            }
        }
        let total = gain * seam.len() as f64 / seam.len().min(SEAM_JURY) as f64;
        Ok(Effect { mean: gain / f64::max(affected, 1.0), total, touch })
    }
}

/// The flat through the fewest members, which extrapolates round a sharp bend best.
fn smallest(form: Form) -> Form {
    match form {
        Form::Sheet { basis, .. } => Form::Sheet { basis: Basis { degree: 1, ..basis }, members: 3 * (basis.dim + 1) },
        Form::Cloud => form,
    }
}
