//! Short of memory, a command fails and says how much it needs.
#![cfg(target_os = "linux")]

use crate::limits::capped;
use crate::support::*;

const SHORT: &str = "there is not enough memory";

#[test]
fn a_fit_that_has_no_room_is_refused() {
    let file = npy("'|u1'", "(1000000, 3)", &[7; 3_000_000]);
    for command in ["cluster", "estimate"] {
        capped(&file, &format!("$HOSC {command} in --threads 1")).fails(1, &[SHORT, "1000000 points", " MB"]);
    }
    let file = npy("'|u1'", "(50000, 3)", &[7; 150_000]);
    capped(file, "$HOSC cluster in --threads 1 --neighbors 2000").fails(1, &[SHORT, " GB"]);
    capped("", "$HOSC generate circles --points 100000000").fails(1, &[SHORT, "about 3.2 GB"]);
}

#[test]
fn points_that_have_no_room_are_counted_to_the_end() {
    let header = "VERSION 0.7\nFIELDS h\nSIZE 1\nTYPE U\nCOUNT 1000\nPOINTS 50000\nDATA binary\n";
    let line = "(cat in; head -c 50000000 /dev/zero) | $HOSC cluster -";
    capped(header, &format!("{line} --columns 1-1000")).fails(1, &[SHORT, "50000 points in 1000 columns", " GB"]);
    capped(npy("'|u1'", "(50000, 1000)", &[]), line).fails(1, &[SHORT, "50000 points in 1000 columns"]);
    capped(sample("format-3.las"), "cat in /dev/zero | $HOSC cluster -").fails(1, &[SHORT]);
}

#[test]
fn an_allocation_that_no_estimate_foresaw_is_a_failure_too() {
    let table: String = (1..9000).map(f64::from).map(|at| format!("{},{}\n", at.sin(), (0.7 * at).cos())).collect();
    capped(table, "$HOSC cluster in --threads 1 -k 2 --method pairwise --radius 100").fails(1, &["memory"]);
}
