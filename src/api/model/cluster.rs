//! Each cluster's size and shape, in the user's units and columns.

use ndarray::{Array1, Array2};

use crate::stages::primitive::Fitted;
use crate::survey::Kind;

const FULL_TURN: f64 = 360.0;
/// A vector that leans by less than this is upright but for rounding, and faces no way.
const UPRIGHT: f64 = 1e-9;

/// One cluster of a fit.
///
/// Its geometry is that of the least-squares flat through its rows, less any strays, in the input's
/// own units and columns, also where the fit standardised or projected them.
///
/// ```
/// use hosc::{Hosc, ndarray::Array2};
///
/// // The line y = 2x + 3.
/// let x = Array2::from_shape_fn((100, 2), |(i, j)| [i as f64, 2.0 * i as f64 + 3.0][j]);
/// let model = Hosc::builder().dim(1).clusters(1).fit(&x)?;
/// let line = &model.clusters()?[0];
/// // Its equation is normal · p = offset.
/// let (normal, offset) = (line.normal.as_ref().unwrap(), line.offset.unwrap());
/// assert!((offset / normal[1] - 3.0).abs() < 1e-9 && line.residual < 1e-9);
/// # Ok::<(), hosc::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Cluster {
    /// The number of rows in it.
    pub size: usize,
    /// The dimension of its surface; that of the space around it if it has none.
    pub dim: usize,
    /// The standard deviation of its points along each direction at right angles to the surface;
    /// 0 if it has none. The paper's τ, which is the jitter of [`paper`](crate::paper) and
    /// [`synthetic`](crate::synthetic), is √(D − d + 2) times this.
    pub jitter: f64,
    /// The mean of its [`inliers`](Self::inliers).
    pub centre: Array1<f64>,
    /// Its first `dim` principal axes, as unit rows, widest first: a line's direction, or a plane's two.
    /// The last entry of an axis that is not zero is positive.
    pub along: Array2<f64>,
    /// Its other principal axes, likewise: a plane's normal, which points up the last column.
    /// Past 32 columns they are only the widest, up to 32 axes in all and fewer than it has rows.
    pub across: Array2<f64>,
    /// The length that its inliers cover on each axis of `along`, and then of `across`.
    pub extent: Array1<f64>,
    /// How far it is from flat: the root-mean-square distance of its inliers from the flat through
    /// `centre` that `along` spans. On a plane it is the noise, and on a curved surface more.
    pub residual: f64,
    /// Whether it is flat, curved or rough.
    pub kind: Kind,
    /// The share of its rows that lie on its surface, and from which it is measured. The others are strays.
    /// It is 1 when no row lies farther off than noise explains, and for a rough cluster.
    pub inliers: f64,
    /// The area of a flat or curved surface of two dimensions, without its holes.
    pub area: Option<f64>,
    /// The length of a straight or curved line, without its gaps. That of a cylinder or a catenary is from end to end.
    pub length: Option<f64>,
    /// The unit normal of a flat or gently curved cluster with one dimension fewer than the columns, such as a
    /// plane in space. It is its primitive's if it has one, and else its first axis `across`.
    pub normal: Option<Array1<f64>>,
    /// Completes the equation `normal` · p = `offset`.
    pub offset: Option<f64>,
    /// The unit direction of a straight or gently curved line, or of a cylinder's axis.
    pub direction: Option<Array1<f64>>,
    /// The degrees from the horizontal, 0 to 90, of whatever has a `normal` or a `direction` in three columns.
    /// They count as east, north and up: for another order, see [`slope_and_aspect`](Self::slope_and_aspect).
    pub slope: Option<f64>,
    /// The way down that `slope`, in degrees clockwise from north. A level plane and an upright line have none.
    pub aspect: Option<f64>,
    /// How near it came to joining a neighbour or to parting in two, from 0 to 1. The higher it is, the
    /// likelier the cluster is to change with the seed. It is a ranking, and not a calibrated probability.
    pub doubt: f64,
    /// The scale at which it was found: the width of the cells whose means were searched. Finer detail was taken for
    /// the instrument's. `None` if its points were searched one by one.
    pub resolution: Option<f64>,
    /// The shape that it is as a whole, if the fit was given any [`primitive`](crate::HoscBuilder::primitive).
    pub primitive: Option<Fitted>,
}

impl Cluster {
    /// The [`slope`](Self::slope) and the [`aspect`](Self::aspect), given the columns that point east, north and up.
    /// It has neither unless the points have three columns, and these are among them.
    pub fn slope_and_aspect(&self, columns: [usize; 3]) -> (Option<f64>, Option<f64>) {
        let is_in_space = |vector: &&Array1<f64>| vector.len() == 3 && columns.iter().all(|&column| column < 3);
        let Some(vector) = self.normal.as_ref().or(self.direction.as_ref()).filter(is_in_space) else {
            return (None, None);
        };
        let [east, north, up] = columns.map(|column| vector[column]);
        let level = east.hypot(north);
        // An upward normal leans the way that its plane falls, and an upward direction the way that its line rises.
        let (slope, is_uphill) = match self.normal {
            Some(_) => (level.atan2(up.abs()), up < 0.0),
            None => (up.abs().atan2(level), up > 0.0),
        };
        let bearing = if is_uphill { (-east).atan2(-north) } else { east.atan2(north) };
        (Some(slope.to_degrees()), (level > UPRIGHT).then(|| (bearing.to_degrees() + FULL_TURN) % FULL_TURN))
    }
}
