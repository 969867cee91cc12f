//! Saved models. `docs/models.md` describes the format.
//!
//! The types that derive `Serialize` here are the format, and every later release must read what they
//! wrote. So never change, remove or reorder a field or a variant. Append a variant, and raise
//! [`envelope::VERSION`] if the last one was released.

mod envelope;
mod input;
mod primitives;
mod settings;
mod sites;
mod stages;
mod summary;
mod surfaces;
#[cfg(test)]
mod tests;

use std::io::{Read, Write};
use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

use self::input::{StoredMatrix, StoredPoints};
use self::primitives::StoredPlacements;
use self::settings::Setting;
use self::sites::StoredSite;
use self::summary::{StoredProposal, StoredSummary};
use self::surfaces::StoredSurfaces;
use crate::api::model::Hosc;
use crate::api::model::description::Description;
use crate::api::model::fit::{MatrixSource, PointSource, Source};
use crate::base::error::{Error, Result};
use crate::base::memory;
use crate::data::points::Part;
use crate::geometry::surfaces::ClutterShape;

/// About what saving and loading hold, in sizes of the file.
const COPIES: usize = 4;

#[derive(Serialize, Deserialize)]
struct StoredModel<'a> {
    settings: Vec<Setting>,
    summary: StoredSummary,
    source: StoredSource<'a>,
    extras: Vec<Extra>,
}

#[derive(Serialize, Deserialize)]
enum StoredSource<'a> {
    Points(Box<StoredPoints<'a>>, Box<StoredSurfaces>),
    Matrix(StoredMatrix),
    // Since version 2.
    Sites(Box<StoredPoints<'a>>, Vec<StoredSite>),
}

/// What a model may or may not have.
#[derive(Serialize, Deserialize)]
enum Extra {
    ColumnNames(Vec<String>),
    // Since version 2.
    /// One for each candidate.
    Proposals(Vec<StoredProposal>),
    Primitives(StoredPlacements),
}

impl Hosc {
    /// Writes the model, in a format that is the same on every platform and that every later release opens.
    ///
    /// It holds the points, their labels and the clusters' surfaces, which are fitted now if they were not
    /// yet. Nothing is written until all of it is ready. To replace a file safely, save beside it and rename.
    ///
    /// A kernel, measure, embedding or partitioner of your own is left out, since `predict` needs none of them.
    ///
    /// ```
    /// use hosc::{Hosc, synthetic::Shape};
    ///
    /// let x = Shape::Lines.scene().points(300).sample()?.points;
    /// let model = Hosc::builder().fit(&x)?;
    /// let mut file = Vec::new();
    /// model.save(&mut file)?;
    /// assert_eq!(Hosc::load(&file[..])?.predict(&x)?, model.predict(&x)?);
    /// # Ok::<(), hosc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`StageNotSavable`](Error::StageNotSavable) if the neighbour search or a primitive is your own,
    /// [`Io`](Error::Io) if the writer fails, and otherwise as for [`clusters`](Self::clusters).
    pub fn save(&self, mut writer: impl Write) -> Result<()> {
        envelope::write(&mut writer, &self.encode()?)
    }

    /// Reads a model that [`save`](Self::save) wrote, and nothing past its end.
    ///
    /// It has the labels, clusters, warnings and predictions of the one that was saved, without a search.
    /// The first call that needs W or its spectrum fits the points again, and leaves the labels as they are.
    /// Where that takes a stage of your own, it fails with [`StageNotLoaded`](Error::StageNotLoaded).
    ///
    /// # Errors
    ///
    /// [`NotAModel`](Error::NotAModel), [`ModelCutShort`](Error::ModelCutShort),
    /// [`ModelDamaged`](Error::ModelDamaged), [`ModelTooNew`](Error::ModelTooNew),
    /// [`OutOfMemory`](Error::OutOfMemory), or [`Io`](Error::Io) if the reader fails.
    pub fn load(mut reader: impl Read) -> Result<Self> {
        Self::decode(envelope::read(&mut reader)?)
    }

    fn encode(&self) -> Result<Vec<u8>> {
        let fit = &self.fit;
        let settings = settings::store(&fit.settings)?;
        let numbers = match &fit.source {
            Source::Points(source) => source.points.coords().len() + fit.labels.len(),
            Source::Matrix(source) => source.matrix.graph.entries() + fit.labels.len(),
        };
        memory::check("saving the model", numbers.saturating_mul(COPIES * size_of::<f64>()))?;
        let source = match &fit.source {
            Source::Points(source) => {
                let points = StoredPoints::of(&source.points).into();
                match &fit.description(source)?.sites[..] {
                    [site] if sites::is_of_version_1(site) => {
                        StoredSource::Points(points, StoredSurfaces::of(site).into())
                    }
                    sites => StoredSource::Sites(points, sites.iter().map(StoredSite::of).collect()),
                }
            }
            Source::Matrix(source) => StoredSource::Matrix(StoredMatrix::of(&source.matrix)),
        };
        let extras = [
            self.column_names().map(|names| Extra::ColumnNames(names.to_vec())),
            StoredProposal::of_all(&fit.summary.candidates).map(Extra::Proposals),
            StoredPlacements::of(&fit.summary.primitives).map(Extra::Primitives),
        ];
        let extras = extras.into_iter().flatten().collect();
        let stored = StoredModel { settings, summary: StoredSummary::of(&fit.summary), source, extras };
        Ok(postcard::to_allocvec(&stored).expect("every sequence knows its length"))
    }

    fn decode(body: Vec<u8>) -> Result<Self> {
        memory::check("loading the model", body.len().saturating_mul(COPIES))?;
        let (stored, rest) = postcard::take_from_bytes::<StoredModel>(&body)
            .map_err(|_| Error::damaged("its contents do not follow the format"))?;
        require(rest.is_empty(), "the length of its contents")?;
        drop(body);

        let (settings, mut summary) = (settings::restore(stored.settings)?, stored.summary.restore()?);
        let source = match stored.source {
            StoredSource::Points(points, surfaces) => {
                let points = points.restore(summary.labels.len())?;
                let site = surfaces.restore(Part::whole(&points), ClutterShape::Even, &summary, &settings)?;
                let description = Description::of_sites(&points, vec![site]);
                Source::Points(PointSource::loaded(points, description).into())
            }
            StoredSource::Sites(points, sites) => {
                let points = points.restore(summary.labels.len())?;
                let description = sites::restore(sites, &points, &summary, &settings)?;
                Source::Points(PointSource::loaded(points, description).into())
            }
            StoredSource::Matrix(matrix) => {
                let matrix = Arc::new(matrix.restore(summary.labels.len())?);
                Source::Matrix(MatrixSource { matrix, spectral: OnceLock::new() })
            }
        };
        let (mut column_names, mut placements) = (None, StoredPlacements::default());
        for extra in stored.extras {
            match extra {
                Extra::ColumnNames(names) => column_names = Some(names),
                Extra::Proposals(proposals) => StoredProposal::restore_all(proposals, &mut summary.candidates)?,
                Extra::Primitives(stored) => placements = stored,
            }
        }
        let points = if let Source::Points(source) = &source { Some(&source.points) } else { None };
        summary.primitives = placements.restore(&settings, points, summary.clusters)?;

        let model = Self::new(source, settings, summary);
        match column_names {
            Some(names) => model.with_column_names(names).map_err(|_| invalid("the column names")),
            None => Ok(model),
        }
    }
}

/// A checksum shows only that the file is as it was written, so whatever later code relies on is checked too.
fn require(holds: bool, what: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(invalid(what)) }
}

fn invalid(what: &str) -> Error {
    Error::damaged(format!("{what} cannot be right"))
}

fn all_finite(numbers: &[f64]) -> bool {
    numbers.iter().all(|x| x.is_finite())
}

/// Declares the stored twin of an enum, with conversions both ways. Variants are numbered as listed here.
macro_rules! stored_enum {
    ($stored:ident for $live:ident { $($variant:ident $({ $($field:ident: $type:ty),+ })?),+ $(,)? }) => {
        #[derive(serde::Serialize, serde::Deserialize)]
        pub(super) enum $stored {
            $($variant $({ $($field: $type),+ })?),+
        }

        impl From<$live> for $stored {
            fn from(live: $live) -> Self {
                match live {
                    $($live::$variant $({ $($field),+ })? => Self::$variant $({ $($field),+ })?),+
                }
            }
        }

        impl From<$stored> for $live {
            fn from(stored: $stored) -> Self {
                match stored {
                    $($stored::$variant $({ $($field),+ })? => Self::$variant $({ $($field),+ })?),+
                }
            }
        }
    };
}
use stored_enum;
