//! Cuts a curve's chart at a hole. The energy describes places along a curve by their neighbours, so
//! it cannot see that two stretches are far apart.

use crate::base::error::Result;
use crate::data::labels::OUTLIER;
use crate::search::charts::atlas::Atlas;
use crate::search::prepare::level::{Level, widest_gap};

/// The longest stretch keeps the chart. The others get their own, or come loose if they are strays.
pub(crate) fn sever(level: &Level, atlas: &mut Atlas) -> Result<()> {
    let stretches = level.map(atlas.charts.len(), |chart, ()| stretches(level, atlas, chart))?;
    if stretches.iter().all(Vec::is_empty) {
        return Ok(());
    }
    let mut labels = atlas.chart_of.clone();
    for (chart, stretches) in stretches.into_iter().enumerate() {
        for stretch in stretches.into_iter().skip(1) {
            let label = if stretch.len() > 2 { atlas.charts.len() as u32 } else { OUTLIER };
            stretch.iter().for_each(|&point| labels[point as usize] = label);
            if label != OUTLIER {
                atlas.push(atlas.charts[chart].clone(), Vec::new());
            }
        }
    }
    atlas.relabel(level, &labels).map(drop)
}

/// The members between the holes, longest first. Empty if there is none.
fn stretches(level: &Level, atlas: &Atlas, label: usize) -> Vec<Vec<u32>> {
    let chart = &atlas.charts[label];
    if chart.dim() != 1 {
        return Vec::new();
    }
    let mut places: Vec<(f64, u32)> =
        atlas.members[label].iter().map(|&point| (chart.along(0, level.row(point)), point)).collect();
    places.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let mut gaps: Vec<f64> = places.windows(2).map(|pair| pair[1].0 - pair[0].0).collect();
    gaps.sort_unstable_by(f64::total_cmp);
    // The two widest may be the holes.
    let usual = &gaps[..gaps.len().saturating_sub(2).max(1)];
    let hole = widest_gap(level.len()) * usual.iter().sum::<f64>() / usual.len() as f64;
    let stretch = |run: &[(f64, u32)]| run.iter().map(|place| place.1).collect();
    let mut stretches: Vec<Vec<u32>> = places.chunk_by(|a, b| b.0 - a.0 <= hole).map(stretch).collect();
    stretches.sort_by_key(|stretch| std::cmp::Reverse(stretch.len()));
    if stretches.len() > 1 { stretches } else { Vec::new() }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::fixtures::{curves, groups, level};

    #[test]
    fn two_dashes_are_two_charts_and_a_stray_comes_loose() {
        let level = level(101, |i| [i + 40.0 * (i / 50.0).floor(), 0.0]);
        let mut atlas = curves(&level, 1, |_| 0);
        sever(&level, &mut atlas).unwrap();
        assert_eq!(groups(&atlas), [Vec::from_iter(0..50), Vec::from_iter(50..100)]);
        assert_eq!(atlas.loose(), [100]);
    }
}
