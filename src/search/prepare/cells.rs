//! Small compact groups of neighbours.

use super::level::Level;
use crate::data::labels::OUTLIER;

/// Compact cells of about `size` neighbours, each within one of the `groups`. Outliers are in none.
pub(crate) fn cells(level: &Level, groups: &[u32], size: usize) -> Vec<Vec<u32>> {
    let (mut cell_of, mut cells) = (vec![OUTLIER; groups.len()], Vec::<Vec<u32>>::new());
    let fellows = |point: u32| {
        let near = level.near(point).iter().copied().take(2 * size);
        near.filter(move |&other| groups[other as usize] == groups[point as usize]).take(size.saturating_sub(1))
    };
    // Whole cells first. The points between them then join the nearest.
    for whole in [true, false] {
        for point in (0..groups.len() as u32).filter(|&point| groups[point as usize] != OUTLIER) {
            if cell_of[point as usize] != OUTLIER {
                continue;
            }
            let is_free = |other: &u32| cell_of[*other as usize] == OUTLIER;
            match fellows(point).enumerate().find(|(_, other)| !is_free(other)) {
                Some((rank, _)) if whole && rank < size / 2 => {}
                Some((_, other)) if !whole => {
                    cell_of[point as usize] = cell_of[other as usize];
                    cells[cell_of[other as usize] as usize].push(point);
                }
                _ => {
                    let members: Vec<u32> = fellows(point).filter(is_free).chain([point]).collect();
                    members.iter().for_each(|&member| cell_of[member as usize] = cells.len() as u32);
                    cells.push(members);
                }
            }
        }
    }
    cells
}
