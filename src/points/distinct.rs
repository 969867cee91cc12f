//! Finds repeated rows.

use rayon::prelude::*;

use super::rows_per_task;
use crate::error::Result;
use crate::progress::Monitor;

/// Rows between two looks at the observer.
const ROWS_PER_CHECK: usize = 1 << 18;
const EMPTY: u32 = u32::MAX;

/// Numbers the distinct rows by first appearance. Returns each row's number and each number's
/// first row.
///
/// The table holds 32-bit numbers and no keys, which keeps ten million rows within 80 MB.
pub(super) fn merge(coords: &[f64], columns: usize, monitor: &Monitor) -> Result<(Vec<u32>, Vec<u32>)> {
    let row = |index: usize| &coords[index * columns..][..columns];
    let hashes: Vec<u64> = coords.par_chunks_exact(columns).with_min_len(rows_per_task(columns)).map(hash).collect();
    let mut table = vec![EMPTY; 2 * hashes.len()];
    let mut point_of_row = Vec::with_capacity(hashes.len());
    let mut first_rows = Vec::with_capacity(hashes.len());
    for (index, &hash) in hashes.iter().enumerate() {
        if index % ROWS_PER_CHECK == 0 {
            monitor.check()?;
        }
        let mut slot = ((u128::from(hash) * table.len() as u128) >> 64) as usize;
        while table[slot] != EMPTY {
            let other = table[slot] as usize;
            if hashes[other] == hash && row(other) == row(index) {
                break;
            }
            slot = if slot + 1 == table.len() { 0 } else { slot + 1 };
        }
        if table[slot] == EMPTY {
            table[slot] = index as u32;
            point_of_row.push(first_rows.len() as u32);
            first_rows.push(index as u32);
        } else {
            point_of_row.push(point_of_row[table[slot] as usize]);
        }
    }
    Ok((point_of_row, first_rows))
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
