//! Points of any number of columns, seen in a plane.

use hosc::ndarray::{Array1, Array2, ArrayView1, Axis, Slice};

/// The principal axes come from a sample of about this many numbers, and of at least
/// [`MIN_SAMPLE_ROWS`] rows.
const SAMPLE_CELLS: usize = 200_000;
const MIN_SAMPLE_ROWS: usize = 50;
/// Enough to separate axes whose variances differ by a tenth. Closer ones look alike anyway.
const POWER_STEPS: usize = 50;

pub struct PlotProjection<'a> {
    points: &'a Array2<f64>,
    view: PlotView,
    pub names: [String; 2],
    /// Whether both axes have one unit, so that shapes should keep their proportions.
    pub same_units: bool,
}

enum PlotView {
    /// One or two columns as they are.
    Columns,
    /// The columns that run across, along and up.
    Plan([usize; 3]),
    /// The centre and the two directions.
    Principal(Array1<f64>, [Array1<f64>; 2]),
}

impl<'a> PlotProjection<'a> {
    pub fn new(points: &'a Array2<f64>, names: &[String], standardize: bool) -> Self {
        let (view, names, same_units) = match names {
            [only] => (PlotView::Columns, [axis_name(only), "row".into()], false),
            [x, y] => (PlotView::Columns, [axis_name(x), axis_name(y)], !standardize),
            _ => {
                let (centre, axes) = principal_axes(points, standardize);
                (
                    PlotView::Principal(centre, axes),
                    ["first principal axis", "second principal axis"].map(String::from),
                    true,
                )
            }
        };
        Self { points, view, names, same_units }
    }

    pub fn plan(points: &'a Array2<f64>, names: &[String], columns: [usize; 3], standardize: bool) -> Self {
        let names = [0, 1].map(|axis| axis_name(&names[columns[axis]]));
        Self { points, view: PlotView::Plan(columns), names, same_units: !standardize }
    }

    pub fn place(&self, point: usize) -> [f64; 2] {
        let row = self.points.row(point);
        match &self.view {
            PlotView::Columns => [row[0], row.get(1).copied().unwrap_or(point as f64 + 1.0)],
            PlotView::Plan([across, along, _]) => [row[*across], row[*along]],
            PlotView::Principal(centre, axes) => {
                axes.each_ref().map(|axis| (0..row.len()).map(|at| (row[at] - centre[at]) * axis[at]).sum())
            }
        }
    }

    /// How high a point stands above a plan.
    pub fn height(&self, point: usize) -> Option<f64> {
        match self.view {
            PlotView::Plan([.., up]) => Some(self.points[[point, up]]),
            _ => None,
        }
    }
}

pub fn axis_name(column: &str) -> String {
    column.parse::<usize>().map_or(column.into(), |position| format!("column {position}"))
}

fn principal_axes(points: &Array2<f64>, standardize: bool) -> (Array1<f64>, [Array1<f64>; 2]) {
    let rows = (SAMPLE_CELLS / points.ncols()).max(MIN_SAMPLE_ROWS);
    let step = points.nrows().div_ceil(rows) as isize;
    let sample = points.slice_axis(Axis(0), Slice::new(0, None, step));
    let count = sample.nrows() as f64;
    let centre = &sample.row(0) + ((&sample - &sample.row(0)) / count).sum_axis(Axis(0));
    let mut sample = &sample - &centre;
    let weights = sample.map_axis(Axis(0), |column| match length(column) / count.sqrt() {
        deviation if standardize && deviation.is_normal() => deviation.recip(),
        _ => 1.0,
    });
    sample *= &weights;
    // Near 1, squares neither overflow nor vanish.
    sample /= sample.fold(f64::MIN_POSITIVE, |most, value| most.max(value.abs()));

    let axes = [0, 1].map(|_| {
        let longest = sample.rows().into_iter().max_by(|a, b| a.dot(a).total_cmp(&b.dot(b)));
        let mut axis = unit(longest.expect("a table has a row").to_owned());
        for _ in 0..POWER_STEPS {
            axis = unit(sample.dot(&axis).dot(&sample));
        }
        for mut row in sample.rows_mut() {
            let along = row.dot(&axis);
            row.scaled_add(-along, &axis);
        }
        // What is left of points on one line is rounding noise, which points nowhere.
        sample.mapv_inplace(|value| if value.abs() < 1e-12 { 0.0 } else { value });
        axis * &weights
    });
    (centre, axes)
}

fn length(vector: ArrayView1<f64>) -> f64 {
    vector.fold(0.0, |length: f64, &value| length.hypot(value))
}

fn unit(vector: Array1<f64>) -> Array1<f64> {
    let length = length(vector.view()).max(f64::MIN_POSITIVE);
    vector / length
}
