//! Finds repeated rows.

use super::rows_per_task;
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::progress::Monitor;

/// Rows between two looks at the observer.
const ROWS_PER_CHECK: usize = 1 << 18;
const EMPTY: u32 = u32::MAX;

/// Numbers the distinct rows by first appearance. Returns each row's number and each number's
/// first row.
pub(super) fn merge(coords: &[f64], columns: usize, monitor: &Monitor) -> Result<(Vec<u32>, Vec<u32>)> {
    let row = |index: usize| &coords[index * columns..][..columns];
    let hashes: Vec<u64> = parallel::tabulate(coords.len() / columns, rows_per_task(columns), |index| hash(row(index)));
    // Equal rows have equal hashes, so they fall to one thread however many there are.
    let threads = rayon::current_num_threads() as u64;
    let of_thread = |thread| {
        let is_own = |hash: u64| (u64::from(hash as u32) * threads) >> 32 == thread;
        repeats(&hashes, is_own, |a, b| row(a) == row(b), monitor)
    };
    let found: Vec<Vec<(u32, u32)>> = parallel::try_map(0..threads, of_thread)?;
    let mut point_of_row = vec![EMPTY; hashes.len()];
    found.into_iter().flatten().for_each(|(repeat, first)| point_of_row[repeat as usize] = first);
    let mut first_rows = Vec::with_capacity(hashes.len());
    for index in 0..hashes.len() {
        if point_of_row[index] == EMPTY {
            point_of_row[index] = first_rows.len() as u32;
            first_rows.push(index as u32);
        } else {
            point_of_row[index] = point_of_row[point_of_row[index] as usize];
        }
    }
    Ok((point_of_row, first_rows))
}

/// Among the rows whose hash `is_own`, each that repeats an earlier one, with that one.
///
/// The table holds 32-bit numbers and no keys, which keeps ten million rows within 80 MB.
fn repeats(
    hashes: &[u64],
    is_own: impl Fn(u64) -> bool,
    equal: impl Fn(usize, usize) -> bool,
    monitor: &Monitor,
) -> Result<Vec<(u32, u32)>> {
    let own: Vec<u32> = (0..).zip(hashes).filter(|(_, hash)| is_own(**hash)).map(|(index, _)| index).collect();
    let (mut table, mut repeats) = (vec![EMPTY; 2 * own.len()], Vec::new());
    for indices in own.chunks(ROWS_PER_CHECK) {
        monitor.check()?;
        for &index in indices {
            let hash = hashes[index as usize];
            let repeats_row = |other: u32| hashes[other as usize] == hash && equal(other as usize, index as usize);
            let mut slot = ((u128::from(hash) * table.len() as u128) >> 64) as usize;
            while table[slot] != EMPTY && !repeats_row(table[slot]) {
                slot = if slot + 1 == table.len() { 0 } else { slot + 1 };
            }
            match table[slot] {
                EMPTY => table[slot] = index,
                first => repeats.push((index, first)),
            }
        }
    }
    Ok(repeats)
}

/// Folds both halves of each product, because round coordinates differ only in their high bits.
fn hash(row: &[f64]) -> u64 {
    const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
    let mix = |state: u64| {
        let product = u128::from(state) * u128::from(GOLDEN_RATIO);
        (product >> 64) as u64 ^ product as u64
    };
    let state = (row.iter()).fold(GOLDEN_RATIO, |state, value| mix(state ^ value.to_bits()));
    mix(state)
}
