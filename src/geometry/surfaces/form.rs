//! The ways to describe a cluster, and the choice among them.

use super::blob::Blob;
use super::density::{ln_ball, ln_sum};
use super::local::{Prediction, SheetFit};
use crate::base::error::Result;
use crate::base::sample::{median, spread};
use crate::data::points::squared_distance;
use crate::geometry::sheet::Basis;
use crate::geometry::space::{Space, WIDEST_SEARCH};

/// Members that give a density where there is no surface.
const CLOUD_MEMBERS: usize = 20;
/// Sheets tried, as degree and members for each term: small ones follow bends, and large ones
/// average noise.
const SHEETS: [(usize, usize); 5] = [(1, 4), (1, 12), (2, 4), (2, 10), (2, 32)];
/// Members on which the forms are compared.
const PILOT: usize = 32;

/// Weights tried for the blob in a cluster's mixture. Zero is not among them: the blob is the
/// safety net for points that the sheets miss.
const BLOB_SHARES: [f64; 3] = [SAFETY_NET, 0.5, 1.0];
const SAFETY_NET: f64 = 0.03;
/// No place is less likely than this log intensity, so that sums of them stay finite.
const LOWEST: f64 = -1e6;

/// How a cluster's density is estimated from its nearest members.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Form {
    /// They fill their ball.
    Cloud,
    /// This many of them lie along a sheet.
    Sheet { basis: Basis, members: usize },
}

impl Form {
    fn is_curved(self) -> bool {
        matches!(self, Self::Sheet { basis, .. } if basis.degree > 1)
    }

    pub(crate) fn members(self) -> usize {
        match self {
            Self::Cloud => CLOUD_MEMBERS,
            Self::Sheet { members, .. } => members,
        }
    }
}

/// Scratch space, reused from point to point.
#[derive(Default)]
pub(crate) struct FormScratch {
    sheet: SheetFit,
    members: Vec<u32>,
    offset: Vec<f64>,
    /// The clusters being weighed.
    pub(super) labels: Vec<u32>,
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

impl<'a> Query<'a> {
    /// The place of one of the fit's own points.
    pub(crate) fn member(space: &'a Space, point: u32, buffer: &'a mut Vec<u32>) -> Result<Self> {
        let near = space.near(point as usize, WIDEST_SEARCH, buffer)?;
        Ok(Self { at: space.points.row(point as usize), near, member: Some(point) })
    }
}

/// One cluster, as a mixture of a local form and one blob.
#[derive(Clone, Debug)]
pub(crate) struct ClusterModel {
    pub form: Form,
    pub size: usize,
    pub blob_share: f64,
    pub blob: Blob,
    /// Deviation from the sheets, along each normal direction.
    pub noise: f64,
    /// How far the members of a fit fill their ball, from 0 to 1.
    pub fill: f64,
}

impl ClusterModel {
    /// Describes `members`, which `belongs` accepts, in the way that predicts them best.
    pub(crate) fn fit(
        space: &Space,
        members: &[u32],
        belongs: impl Fn(u32) -> bool + Copy,
        dims: &[usize],
    ) -> Result<Self> {
        let blob = Blob::fit(&space.points, members, space.floor)?;
        let mut model = Self { form: Form::Cloud, size: members.len(), blob_share: 1.0, blob, noise: 0.0, fill: 1.0 };
        let (mut scratch, mut buffer) = (FormScratch::default(), Vec::new());
        let mut pilot = Vec::new();
        for place in spread(members.len(), PILOT) {
            let query = Query::member(space, members[place], &mut buffer)?;
            let own: Vec<u32> = query
                .near
                .iter()
                .copied()
                .filter(|&other| belongs(other))
                .chain(query.near.last().copied().filter(|&last| !belongs(last)))
                .collect();
            pilot.push((members[place], own, model.ln_global(query, belongs, &mut scratch)));
        }
        let mut best = f64::NEG_INFINITY;
        let mut attempt = |model: &mut Self, form: Form| {
            let mut predict = |(point, near, _): &(u32, Vec<u32>, f64)| {
                let query = Query { at: space.points.row(*point as usize), near, member: Some(*point) };
                model.predict(space, form, query, belongs, &mut scratch)
            };
            let locals: Vec<Prediction> = pilot.iter().map(&mut predict).collect();
            let total = |share: f64| {
                locals.iter().zip(&pilot).map(|(local, site)| mix(share, local.ln_intensity, site.2)).sum::<f64>()
            };
            let fit = total(SAFETY_NET);
            if fit > best {
                (best, model.form) = (fit, form);
                model.noise = median(&mut locals.iter().map(|local| local.noise).collect::<Vec<f64>>());
                model.fill = median(&mut locals.iter().map(|local| local.fill).collect::<Vec<f64>>());
                model.blob_share = BLOB_SHARES
                    .map(|share| (total(share), share))
                    .into_iter()
                    .max_by(|a, b| a.0.total_cmp(&b.0))
                    .map_or(1.0, |best| best.1);
            }
            fit
        };
        attempt(&mut model, Form::Cloud);
        // The smallest sheets choose the dimension. A curved surface can pass for a flat of one
        // dimension more, so the next lower one stays in.
        let mut ladders: Vec<Vec<Form>> = dims.iter().map(|&dim| sheets(space.columns(), dim, members.len())).collect();
        ladders.retain(|ladder| !ladder.is_empty());
        let fits: Vec<f64> = ladders.iter().map(|ladder| attempt(&mut model, ladder[0])).collect();
        if let Some(top) = (0..fits.len()).max_by(|&a, &b| fits[a].total_cmp(&fits[b])) {
            for &form in ladders[top.saturating_sub(1)..=top].iter().flat_map(|ladder| &ladder[1..]) {
                attempt(&mut model, form);
            }
            // Sparse points on a curved surface can also pass for a thick flat of one dimension less.
            for &form in ladders.get(top + 1).into_iter().flatten().filter(|form| form.is_curved()) {
                attempt(&mut model, form);
                if model.form != form {
                    break;
                }
            }
        }
        Ok(model)
    }

    /// The log of the number of members expected in a unit of volume at the query. Second, if the
    /// local form explains all the members, the part of it that is only a safety net.
    pub(crate) fn ln_intensity_and_net(
        &self,
        space: &Space,
        query: Query,
        belongs: impl Fn(u32) -> bool + Copy,
        scratch: &mut FormScratch,
    ) -> (f64, Option<f64>) {
        let global = self.ln_global(query, belongs, scratch);
        if self.blob_share == 1.0 {
            return (global, None);
        }
        let net = (self.blob_share == SAFETY_NET).then(|| self.blob_share.ln() + global);
        (mix(self.blob_share, self.ln_local(space, self.form, query, belongs, scratch), global), net)
    }

    /// The log intensity from the blob alone.
    pub(crate) fn ln_global(&self, query: Query, belongs: impl Fn(u32) -> bool, scratch: &mut FormScratch) -> f64 {
        let others = self.size - usize::from(query.member.is_some_and(belongs));
        // `max` also turns the NaN of a query at overflowing distance into a number.
        ((others.max(1) as f64).ln() + self.blob.ln_density(query.at, query.member, &mut scratch.offset)).max(LOWEST)
    }

    /// The log intensity from the nearest members alone, in any form.
    pub(crate) fn ln_local(
        &self,
        space: &Space,
        form: Form,
        query: Query,
        belongs: impl Fn(u32) -> bool + Copy,
        scratch: &mut FormScratch,
    ) -> f64 {
        self.predict(space, form, query, belongs, scratch).ln_intensity
    }

    fn predict(
        &self,
        space: &Space,
        form: Form,
        query: Query,
        belongs: impl Fn(u32) -> bool + Copy,
        scratch: &mut FormScratch,
    ) -> Prediction {
        let wanted = form.members().min(self.size - usize::from(query.member.is_some_and(belongs)));
        scratch.members.clear();
        scratch.members.extend(query.near.iter().copied().filter(|&other| belongs(other)).take(wanted));
        let found = scratch.members.len();
        let last = if found < wanted { query.near.last() } else { scratch.members.last() };
        let reach = last.map_or(0.0, |&last| squared_distance(query.at, space.points.row(last as usize)).sqrt());
        let ln_intensity = match form {
            Form::Sheet { basis, .. } if found > basis.terms() + 1 => {
                return scratch.sheet.predict(&space.points, basis, query.at, &scratch.members, reach, space.floor);
            }
            _ if found > 1 => ((found - 1) as f64).ln() - ln_ball(space.columns(), reach.max(space.floor)),
            _ => self.ln_global(query, belongs, scratch),
        };
        Prediction { ln_intensity, noise: 0.0, fill: 1.0 }
    }

    /// The unit normal of the sheet through the nearest members, if it has one normal and they span it.
    pub(super) fn normal(
        &self,
        space: &Space,
        point: u32,
        belongs: impl Fn(u32) -> bool,
        buffer: &mut Vec<u32>,
        scratch: &mut FormScratch,
    ) -> Result<Option<Vec<f64>>> {
        let Form::Sheet { basis, members } = self.form else {
            return Ok(None);
        };
        // Away from other clusters, the shorter search is enough.
        for count in [members, WIDEST_SEARCH] {
            let near = space.near(point as usize, count, buffer)?;
            scratch.members.clear();
            scratch.members.extend(near.iter().copied().filter(|&other| belongs(other)).take(members));
            if scratch.members.len() == members {
                break;
            }
        }
        if basis.dim + 1 != basis.columns || scratch.members.len() <= basis.terms() + 1 {
            return Ok(None);
        }
        Ok(scratch.sheet.normal(&space.points, basis, space.points.row(point as usize), &scratch.members, space.floor))
    }

    pub(crate) fn is_curve(&self) -> bool {
        matches!(self.form, Form::Sheet { basis, .. } if basis.dim == 1)
    }

    /// The dimension, and the deviation from the surface along each normal direction.
    pub(crate) fn dim_and_noise(&self, columns: usize) -> (usize, f64) {
        match self.form {
            Form::Sheet { basis, .. } => (basis.dim, self.noise),
            Form::Cloud => (columns, 0.0),
        }
    }
}

fn mix(blob_share: f64, local: f64, global: f64) -> f64 {
    ln_sum((1.0 - blob_share).ln() + local, blob_share.ln() + global)
}

/// The sheets of one dimension that a cluster of this size can support, smallest first.
fn sheets(columns: usize, dim: usize, size: usize) -> Vec<Form> {
    let mut forms = Vec::new();
    for (degree, per_term) in SHEETS {
        let basis = Basis { columns, dim, degree };
        let members = (per_term * basis.terms()).min(WIDEST_SEARCH).min(size.saturating_sub(1));
        let form = Form::Sheet { basis, members };
        if dim < columns && members >= 3 * basis.terms() && !forms.contains(&form) {
            forms.push(form);
        }
    }
    forms
}
