//! A primitive of your own: a wire that hangs between two masts. Finds each span of a power line, and its sag.

use hosc::ndarray::{Array1, Array2, ArrayView2, Axis, aview1};
use hosc::primitive::Line;
use hosc::{Hosc, Outliers, Primitive, Result};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

/// A parabola in an upright plane, which is how a taut wire hangs. Its parameters are a point and a
/// direction on the map, and then the height, slope and bend at that point.
struct Wire;

/// How far a point is along the wire's line on the map, and to its side.
fn on_map(line: &[f64], x: f64, y: f64) -> (f64, f64) {
    let (east, north) = (x - line[0], y - line[1]);
    (east * line[2] + north * line[3], north * line[2] - east * line[3])
}

impl Primitive for Wire {
    fn name(&self) -> &str {
        "wire"
    }

    fn dim(&self, columns: usize) -> Option<usize> {
        (columns == 3).then_some(1)
    }

    fn freedom(&self, _columns: usize) -> usize {
        5
    }

    fn fit(&self, points: ArrayView2<f64>, weights: &[f64]) -> Option<Vec<f64>> {
        let line = Line.fit(points.split_at(Axis(1), 2).0, weights)?;
        let along = points.map_axis(Axis(1), |point| on_map(&line, point[0], point[1]).0);
        let mean = |values: Array1<f64>| values.dot(&aview1(weights)) / weights.iter().sum::<f64>();
        // The line's point is the weighted mean, so 1, `along` and `curved` are at right angles.
        let (spread, skew) = (mean(along.powi(2)), mean(along.powi(3)));
        let curved = along.mapv(|s| s * s - s * skew / spread - spread);
        let heights = points.column(2);
        let bend = mean(&curved * &heights) / mean(curved.powi(2));
        let slope = (mean(&along * &heights) - bend * skew) / spread;
        let profile = [mean(heights.to_owned()) - bend * spread, slope, bend];
        profile.iter().all(|x| x.is_finite()).then(|| [&line[..], &profile].concat())
    }

    fn distance(&self, parameters: &[f64], point: &[f64]) -> f64 {
        let (along, aside) = on_map(parameters, point[0], point[1]);
        let [height, slope, bend] = [parameters[4], parameters[5], parameters[6]];
        let above = point[2] - (height + slope * along + bend * along * along);
        aside.hypot(above / (slope + 2.0 * bend * along).hypot(1.0))
    }
}

fn main() -> Result<()> {
    let points = power_line();
    let model = Hosc::builder().primitive(Wire).outliers(Outliers::Auto).fit(&points)?;

    let mut sags = Vec::new();
    for (label, cluster) in model.clusters()?.iter().enumerate() {
        let wire = &cluster.primitive.as_ref().expect("each cluster is a wire").parameters;
        let rows = points.rows().into_iter().zip(model.labels()).filter(|(_, own)| **own == Some(label));
        let along: Vec<f64> = rows.map(|(point, _)| on_map(wire, point[0], point[1]).0).collect();
        let span = along.iter().copied().fold(f64::MIN, f64::max) - along.iter().copied().fold(f64::MAX, f64::min);
        // How far the middle hangs under the chord.
        let sag = wire[6] * span * span / 4.0;
        println!("wire {label}: span {span:.1} m, sag {sag:.2} m");
        sags.push(sag);
    }
    sags.sort_by(f64::total_cmp);
    assert!(sags.len() == 4 && sags.iter().zip([2.0, 2.5, 3.0, 3.5]).all(|(sag, truth)| (sag - truth).abs() < 0.1));
    Ok(())
}

/// Two wires over two spans of 80 m, in map coordinates, and some birds. They sag by 2, 2.5, 3 and 3.5 m.
fn power_line() -> Array2<f64> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let point = |row: usize| {
        let [u, v, w]: [f64; 3] = random.random();
        let (span, side, sag) = ((row % 2) as f64, (row / 2 % 2) as f64, 2.0 + 0.5 * (row % 4) as f64);
        let [along, aside, height] = match row % 21 {
            0 => [160.0 * u, 20.0 * v - 10.0, 10.0 + 20.0 * w],
            _ => [80.0 * (span + u), 1.5 * side, 20.0 - 4.0 * sag * u * (1.0 - u)],
        };
        let exact = [512_000.0 + 0.8 * along - 0.6 * aside, 5_403_000.0 + 0.6 * along + 0.8 * aside, 310.0 + height];
        exact.map(|x| x + random.random_range(-0.03..0.03))
    };
    (0..2400).map(point).collect::<Vec<_>>().into()
}
