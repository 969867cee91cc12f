//! The ways to describe a cluster, and the choice among them.

use super::blob::Blob;
use super::density::ln_ball;
use super::local::{Prediction, SheetFit};
use crate::error::Result;
use crate::points::squared_distance;
use crate::sheet::Shape;
use crate::space::{HORIZON, Space, median, spread};

/// Members that give a density where there is no surface.
const CLOUD_MEMBERS: usize = 20;
/// Sheets tried, as degree and members for each term: small ones follow bends, and large ones
/// average noise.
const SHEETS: [(usize, usize); 5] = [(1, 4), (1, 12), (2, 4), (2, 10), (2, 32)];
/// Members on which the forms are compared.
const PILOT: usize = 32;

/// How a cluster's density is estimated.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Form {
    /// One ellipsoid for the whole cluster.
    Blob,
    /// The nearest members fill their ball.
    Cloud,
    /// The nearest `members` lie along a sheet.
    Sheet { shape: Shape, members: usize },
}

/// Scratch space, reused from point to point.
#[derive(Default)]
pub(crate) struct Scratch {
    sheet: SheetFit,
    members: Vec<u32>,
    offset: Vec<f64>,
}

/// A place at which clusters are judged.
#[derive(Clone, Copy)]
pub(crate) struct Query<'a> {
    pub at: &'a [f64],
    /// The points nearest to it, nearest first.
    pub near: &'a [u32],
    /// The point of the fit that it is, which is then left out.
    pub member: Option<u32>,
}

/// One cluster, as a density.
#[derive(Clone, Debug)]
pub(crate) struct ClusterModel {
    pub form: Form,
    /// The best form but the blob.
    pub local_form: Form,
    pub size: usize,
    pub(super) blob: Blob,
    /// Deviation from the local form's sheets, along each normal direction.
    pub(super) noise: f64,
}

impl ClusterModel {
    /// Describes `members`, which `belongs` accepts, in the form that predicts them best.
    pub(crate) fn fit(
        space: &Space,
        members: &[u32],
        belongs: impl Fn(u32) -> bool + Copy,
        dims: &[usize],
    ) -> Result<Self> {
        let blob = Blob::fit(&space.points, members, space.floor)?;
        let mut model = Self {
            form: Form::Blob,
            local_form: Form::Cloud,
            size: members.len(),
            blob,
            noise: 0.0,
        };
        let forms = forms(space.columns(), dims, members.len());
        let (mut scratch, mut buffer) = (Scratch::default(), Vec::new());
        let mut trials = vec![(0.0, Vec::new()); forms.len()];
        for place in spread(members.len(), PILOT) {
            let point = members[place];
            let near = space.near(point as usize, HORIZON, &mut buffer)?;
            let query = Query {
                at: space.points.row(point as usize),
                near,
                member: Some(point),
            };
            for (&form, (total, noises)) in forms.iter().zip(&mut trials) {
                let prediction = model.predict(space, form, query, belongs, &mut scratch);
                *total += prediction.ln_intensity;
                noises.push(prediction.noise);
            }
        }
        let best = |from: usize| {
            (from..forms.len())
                .rev()
                .max_by(|&a, &b| trials[a].0.total_cmp(&trials[b].0))
                .unwrap_or(from)
        };
        let (overall, local) = (best(0), best(1));
        (model.form, model.local_form, model.noise) =
            (forms[overall], forms[local], median(&mut trials[local].1));
        Ok(model)
    }

    /// The log of the number of members expected in a unit of volume at the query.
    pub(crate) fn ln_intensity(
        &self,
        space: &Space,
        form: Form,
        query: Query,
        belongs: impl Fn(u32) -> bool,
        scratch: &mut Scratch,
    ) -> f64 {
        self.predict(space, form, query, belongs, scratch)
            .ln_intensity
    }

    fn predict(
        &self,
        space: &Space,
        form: Form,
        query: Query,
        belongs: impl Fn(u32) -> bool,
        scratch: &mut Scratch,
    ) -> Prediction {
        let wanted = match form {
            Form::Blob => 0,
            Form::Cloud => CLOUD_MEMBERS,
            Form::Sheet { members, .. } => members,
        };
        let others = self.size - usize::from(query.member.is_some_and(&belongs));
        let wanted = wanted.min(others);
        scratch.members.clear();
        scratch.members.extend(
            query
                .near
                .iter()
                .copied()
                .filter(|&other| belongs(other))
                .take(wanted),
        );
        let found = scratch.members.len();
        let last = if found < wanted {
            query.near.last()
        } else {
            scratch.members.last()
        };
        let reach = last.map_or(0.0, |&last| {
            squared_distance(query.at, space.points.row(last as usize)).sqrt()
        });
        let ln_intensity = match form {
            Form::Sheet { shape, .. } if found > shape.terms() + 1 => {
                return scratch.sheet.predict(
                    &space.points,
                    shape,
                    query.at,
                    &scratch.members,
                    reach,
                    space.floor,
                );
            }
            _ if found > 1 => {
                ((found - 1) as f64).ln() - ln_ball(space.columns(), reach.max(space.floor))
            }
            _ => {
                (others.max(1) as f64).ln()
                    + self
                        .blob
                        .ln_density(query.at, query.member, &mut scratch.offset)
            }
        };
        Prediction {
            ln_intensity,
            noise: 0.0,
        }
    }

    /// The dimension, and the deviation from the surface along each normal direction.
    pub(crate) fn dim_and_noise(&self, columns: usize) -> (usize, f64) {
        match self.local_form {
            Form::Sheet { shape, .. } => (shape.dim, self.noise),
            _ => (columns, 0.0),
        }
    }
}

/// The blob, the cloud, then each sheet that a cluster of this size can support.
fn forms(columns: usize, dims: &[usize], size: usize) -> Vec<Form> {
    let mut forms = vec![Form::Blob, Form::Cloud];
    for &dim in dims.iter().filter(|&&dim| dim < columns) {
        for (degree, per_term) in SHEETS {
            let shape = Shape {
                columns,
                dim,
                degree,
            };
            let members = (per_term * shape.terms())
                .min(HORIZON)
                .min(size.saturating_sub(1));
            let form = Form::Sheet { shape, members };
            if members >= 3 * shape.terms() && !forms.contains(&form) {
                forms.push(form);
            }
        }
    }
    forms
}
