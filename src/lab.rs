//! Temporary instrumentation.
#![allow(missing_docs)]
use std::sync::RwLock;
pub static TRUTH: RwLock<Vec<Option<usize>>> = RwLock::new(Vec::new());
pub static POINT_TRUTH: RwLock<Vec<Option<usize>>> = RwLock::new(Vec::new());
pub fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name).map_or(default, |v| v.parse().unwrap())
}
pub fn on() -> bool {
    std::env::var("V").is_ok()
}
pub(crate) fn map(points: &crate::points::Points) {
    let t = TRUTH.read().unwrap();
    let mut p = vec![None; points.len()];
    for (r, &q) in t.iter().zip(points.point_of_row()) {
        p[q as usize] = *r;
    }
    *POINT_TRUTH.write().unwrap() = p;
}
pub(crate) fn truth() -> Vec<u32> {
    POINT_TRUTH
        .read()
        .unwrap()
        .iter()
        .map(|l| l.map_or(u32::MAX, |l| l as u32))
        .collect()
}
pub(crate) fn err(labels: &[u32]) -> f64 {
    let found: Vec<_> = labels
        .iter()
        .map(|&l| (l != u32::MAX).then_some(l as usize))
        .collect();
    crate::metrics::misclassification_rate(&POINT_TRUTH.read().unwrap(), &found)
        .map_or(-1.0, |e| 100.0 * e)
}
macro_rules! knobs { ($($n:ident = $v:expr),*) => { $(pub static $n: std::sync::LazyLock<f64> = std::sync::LazyLock::new(|| knob(stringify!($n), $v));)* } }
knobs!(
    TAILS = 4.0,
    TM = 12.0,
    ALB = 0.0,
    PER = 4.0,
    FAR = 30.0,
    CB = 1.0,
    AL = 0.15,
    GW = 0.1,
    GF = 0.02,
    GC = 4.0,
    FIN = 3.0,
    SW = 6.0,
    TOUCH = -3.5,
    CONF = -0.2,
    NECK = 8.0,
    COST = 4.0,
    OVER = 1.0,
    MARG = 0.01,
    KEEP = 0.3,
    RM = 0.0
);
