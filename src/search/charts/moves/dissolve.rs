//! Drops a chart whose points its neighbours, or the background, would hold for less than its charge.

use super::reassign::cheapest;
use crate::base::error::Result;
use crate::base::sample::spread;
use crate::data::labels::OUTLIER;
use crate::search::charts::atlas::Atlas;
use crate::search::charts::energy::{self, Background};
use crate::search::charts::tally::{Tally, Vote};
use crate::search::prepare::level::Level;

/// Members that show whether a chart is worth a closer look.
const GLANCE: usize = 16;
/// It is not if they put the loss at this many times its charge.
const HOPELESS: f64 = 4.0;

pub(crate) fn dissolve(level: &Level, atlas: &mut Atlas, background: Background) -> Result<()> {
    let judge = |chart: usize, tally: &mut Tally| {
        let (members, own) = (&atlas.members[chart], &atlas.charts[chart]);
        let mut without = |point: u32| {
            let around = tally.count(level, &atlas.chart_of, point);
            let freed = around.vote_for(chart as u32);
            let here = energy::of_member(level, point, own, freed);
            // Whoever takes the point is likely to take its neighbours too.
            let others = around.votes.iter().filter(|vote| vote.chart != chart as u32);
            let others = others.map(|vote| Vote {
                weight: vote.weight + freed.weight,
                share: vote.share + freed.share,
                ..*vote
            });
            let heir = cheapest(level, atlas, point, others);
            // A point may be alone in its ball, but a whole chart of them is clutter.
            let alone = match background {
                Background::Crowd => energy::of_loose_point(level, point, background, around.loose + freed.share),
                Background::Clutter(_) if level.settings.outliers.is_some() && around.loose > 0.0 => {
                    energy::of_loose_point(level, point, background, around.loose) - energy::UNEVEN.ln()
                }
                Background::Clutter(ln_intensity) => -ln_intensity,
            };
            if heir.nats <= alone { (heir.chart, heir.nats - here) } else { (OUTLIER, alone - here) }
        };
        let glance: f64 = spread(members.len(), GLANCE).map(|place| without(members[place]).1 / GLANCE as f64).sum();
        if glance * members.len() as f64 > HOPELESS * own.length.charge {
            return None;
        }
        let (heirs, losses): (Vec<u32>, Vec<f64>) = members.iter().map(|&point| without(point)).unzip();
        let loss = losses.iter().sum::<f64>() - own.length.charge;
        (loss < 0.0).then_some((chart, heirs))
    };
    let mut doomed: Vec<_> = level.map(atlas.charts.len(), judge)?.into_iter().flatten().collect();
    if doomed.is_empty() {
        return Ok(());
    }
    doomed.sort_by_key(|(_, heirs)| heirs.len());
    // Two charts may each be spare only because of the other.
    let (mut gone, mut needed) = (vec![false; atlas.charts.len()], vec![false; atlas.charts.len()]);
    let mut labels = atlas.chart_of.clone();
    for (chart, heirs) in doomed {
        let named = || heirs.iter().filter(|&&heir| heir != OUTLIER).map(|&heir| heir as usize);
        if !needed[chart] && !named().any(|heir| gone[heir]) {
            gone[chart] = true;
            named().for_each(|heir| needed[heir] = true);
            atlas.members[chart].iter().zip(&heirs).for_each(|(&point, &heir)| labels[point as usize] = heir);
        }
    }
    atlas.relabel(level, labels)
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
