//! Drops a chart whose points its neighbours, or the background, would hold for less than its charge.

use super::reassign::cheapest;
use crate::base::error::Result;
use crate::base::sample::spread;
use crate::data::labels::OUTLIER;
use crate::search::charts::atlas::Atlas;
use crate::search::charts::energy::{self, Background};
use crate::search::charts::kind::ChartKind;
use crate::search::charts::tally::{Tally, Vote};

/// Members that show whether a chart is worth a closer look.
const GLANCE: usize = 16;
/// It is not if they put the loss at this many times its charge.
const HOPELESS: f64 = 4.0;
/// A chart that has none of a point's neighbours inherits this share of their votes. With all, the flanks of a wave take
/// its crest. With half, a strip along a slight crease often stays.
const FAR_VOTE: f32 = 0.6;

/// What it would take to do without a chart.
pub(crate) struct Removal {
    chart: usize,
    /// The nats that it would add.
    pub loss: f64,
    /// Where each member would go.
    heirs: Vec<u32>,
}

pub(crate) fn dissolve<K: ChartKind>(kind: &K, atlas: &mut Atlas<K::Chart>, background: Background) -> Result<()> {
    let judge = |chart: usize, tally: &mut Tally| {
        let (members, touching) = (&atlas.members[chart], touching(kind, atlas, chart, tally));
        let loss = |place: usize| without(kind, atlas, members[place], &touching, background, tally).1 / GLANCE as f64;
        let glance: f64 = spread(members.len(), GLANCE).map(loss).sum();
        if glance * members.len() as f64 > HOPELESS * kind.charge(&atlas.charts[chart]) {
            return None;
        }
        Some(removal_among(kind, atlas, chart, &touching, background, tally)).filter(|removal| removal.loss < 0.0)
    };
    let mut doomed: Vec<Removal> = kind.level().map(atlas.charts.len(), judge)?.into_iter().flatten().collect();
    doomed.sort_by_key(|removal| removal.heirs.len());
    remove(kind, atlas, &doomed)
}

pub(crate) fn removal<K: ChartKind>(
    kind: &K,
    atlas: &Atlas<K::Chart>,
    chart: usize,
    background: Background,
    tally: &mut Tally,
) -> Removal {
    removal_among(kind, atlas, chart, &touching(kind, atlas, chart, tally), background, tally)
}

/// The same, where the sheets that are `touching` the chart are known.
fn removal_among<K: ChartKind>(
    kind: &K,
    atlas: &Atlas<K::Chart>,
    chart: usize,
    touching: &[u32],
    background: Background,
    tally: &mut Tally,
) -> Removal {
    let moves = atlas.members[chart].iter().map(|&point| without(kind, atlas, point, touching, background, tally));
    let (heirs, losses): (Vec<u32>, Vec<f64>) = moves.unzip();
    Removal { chart, loss: losses.iter().sum::<f64>() - kind.charge(&atlas.charts[chart]), heirs }
}

/// Makes the removals in turn, as far as they are independent: two charts may each be spare only because of the other.
pub(crate) fn remove<K: ChartKind>(kind: &K, atlas: &mut Atlas<K::Chart>, removals: &[Removal]) -> Result<()> {
    if removals.is_empty() {
        return Ok(());
    }
    let (mut gone, mut needed) = (vec![false; atlas.charts.len()], vec![false; atlas.charts.len()]);
    let mut labels = atlas.chart_of.clone();
    for &Removal { chart, ref heirs, .. } in removals {
        let named = || heirs.iter().filter(|&&heir| heir != OUTLIER).map(|&heir| heir as usize);
        if !needed[chart] && !named().any(|heir| gone[heir]) {
            gone[chart] = true;
            named().for_each(|heir| needed[heir] = true);
            atlas.members[chart].iter().zip(heirs).for_each(|(&point, &heir)| labels[point as usize] = heir);
        }
    }
    atlas.relabel(kind, &labels).map(drop)
}

/// The other sheets that a glance shows beside a chart. They may take even its inmost points, as two faces do those
/// of a bent strip along their crease.
fn touching<K: ChartKind>(kind: &K, atlas: &Atlas<K::Chart>, chart: usize, tally: &mut Tally) -> Vec<u32> {
    let (members, mut touching) = (&atlas.members[chart], Vec::new());
    for place in spread(members.len(), GLANCE) {
        touching.extend(tally.count(kind.level(), &atlas.chart_of, members[place]).votes.iter().map(|vote| vote.chart));
    }
    touching.sort_unstable();
    touching.dedup();
    touching.retain(|&other| other as usize != chart && kind.dim(&atlas.charts[other as usize]) > 1);
    touching
}

/// Where a point would go without its chart, and the nats that it would lose.
fn without<K: ChartKind>(
    kind: &K,
    atlas: &Atlas<K::Chart>,
    point: u32,
    touching: &[u32],
    background: Background,
    tally: &mut Tally,
) -> (u32, f64) {
    let (level, chart) = (kind.level(), atlas.chart_of[point as usize]);
    let around = tally.count(level, &atlas.chart_of, point);
    let freed = around.vote_for(chart);
    let here = energy::of_member(kind, point, &atlas.charts[chart as usize], freed);
    // Whoever takes the point is likely to take its neighbours too.
    let others = around.votes.iter().filter(|vote| vote.chart != chart);
    let others =
        others.map(|vote| Vote { weight: vote.weight + freed.weight, share: vote.share + freed.share, ..*vote });
    let from_afar = |&chart: &u32| Vote { chart, weight: FAR_VOTE * freed.weight, share: FAR_VOTE * freed.share };
    let farther = touching.iter().filter(|&&other| around.vote_for(other).share == 0.0).map(from_afar);
    let heir = cheapest(kind, atlas, point, others.chain(farther));
    // A point may be alone in its ball, but a whole chart of them is clutter.
    let alone = match background {
        Background::Crowd => energy::of_loose_point(kind, point, background, around.loose + freed.share),
        Background::Clutter(_) if level.settings.outliers.is_some() && around.loose > 0.0 => {
            energy::of_loose_point(kind, point, background, around.loose) - energy::UNEVEN.ln()
        }
        Background::Clutter(ln_intensity) => -ln_intensity,
    };
    if heir.nats <= alone { (heir.chart, heir.nats - here) } else { (OUTLIER, alone - here) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::fixtures::{close_lines, curves, groups};

    #[test]
    fn a_spare_chart_goes_and_the_needed_ones_stay() {
        let (level, lines) = close_lines();
        let mut atlas =
            curves(&level, 3, |point| if point % 2 == 0 && (90..104).contains(&point) { 2 } else { point % 2 });
        dissolve(&level, &mut atlas, Background::Crowd).unwrap();
        assert_eq!(groups(&atlas), lines);
    }
}
