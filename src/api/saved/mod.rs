//! Saved models. [`Hosc::save`] describes the format.
//!
//! The types that derive `Serialize` here are the format, and every later release must read what they
//! wrote. So never change, remove or reorder a field or a variant. Append a variant, and raise
//! [`envelope::VERSION`] if the last one was released.

mod densities;
mod envelope;
mod input;
mod primitives;
mod settings;
mod stages;
mod summary;
#[cfg(test)]
mod tests;
mod tree;

use std::io::{Read, Write};
use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

use self::densities::{StoredDensities, StoredSite};
use self::input::{StoredMatrix, StoredPoints};
use self::primitives::StoredPlacements;
use self::settings::Setting;
use self::summary::{StoredProposal, StoredSummary};
use self::tree::StoredTree;
use crate::api::builder::HoscBuilder;
use crate::api::model::Hosc;
use crate::api::model::fit::{MatrixSource, PointSource, Source};
use crate::base::error::{Error, Result};
use crate::base::memory;
use crate::base::options::Metric;
use crate::stages::settings::Settings;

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
#[expect(dead_code, reason = "the densities are only read past")]
enum StoredSource<'a> {
    #[serde(skip_serializing)]
    WithDensities(Box<StoredPoints<'a>>, Box<StoredDensities>),
    Matrix(StoredMatrix),
    // Since version 2.
    #[serde(skip_serializing)]
    WithSites(Box<StoredPoints<'a>>, Vec<StoredSite>),
    // Since version 3.
    Points(Box<StoredPoints<'a>>),
}

/// What a model may or may not have.
#[derive(Serialize, Deserialize)]
enum Extra {
    ColumnNames(Vec<String>),
    // Since version 2.
    /// One for each candidate.
    Proposals(Vec<StoredProposal>),
    Primitives(StoredPlacements),
    // Since version 3.
    Tree(StoredTree),
    /// One for each cluster.
    Resolutions(Vec<Option<f64>>),
}

impl Hosc {
    /// Writes the model, in a format that is the same on every platform and that every later release opens.
    ///
    /// It holds the points, their labels and the tree. Nothing is written until all of it is ready. To replace a file
    /// safely, save beside it and rename.
    ///
    /// A stage or primitive of your own is only named. [`HoscBuilder::load`] hands it back.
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
    /// # The format
    ///
    /// Numbers in the envelope are little-endian.
    ///
    /// | bytes | holds |
    /// |---|---|
    /// | 8 | the mark, `89 48 4F 53 43 0D 0A 1A` |
    /// | 4 | the version: 3 |
    /// | 8 | the length of the body |
    /// | 4 | the CRC-32 of the 20 bytes above |
    /// | that length | the body |
    /// | 4 | the CRC-32 of the body |
    ///
    /// The body is in the encoding of the `postcard` crate: integers and lengths as varints, floats as little-endian
    /// IEEE 754, and a variant as its number. The types in `src/api/saved/` define it field by field. In order:
    ///
    /// | part | holds |
    /// |---|---|
    /// | settings | a list of those that were set, stages and primitives among them |
    /// | summary | K; each distinct point's label, 0 for an outlier; the chosen graph's settings; candidates; warnings |
    /// | source, variant 3 | each column's shift and scale, the distinct points as 64-bit floats, and each row's point |
    /// | source, variant 1 | a scale, and the entries of a given matrix below its diagonal as 32-bit floats |
    /// | extras | a list of those that it has: column names, the candidates' origins and scores, primitives, the tree, the clusters' resolutions |
    ///
    /// Each version only appends variants to the one before. Versions 1 and 2 have no tree. Their sources, variants 0
    /// and 2, have densities after the points, which are read past. The only extra of version 1 is the column names.
    ///
    /// # Errors
    ///
    /// [`OutOfMemory`](Error::OutOfMemory), or [`Io`](Error::Io) if the writer fails.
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
    /// [`OutOfMemory`](Error::OutOfMemory), [`Io`](Error::Io) if the reader fails, or
    /// [`StageNotLoaded`](Error::StageNotLoaded) if the model has a neighbour search or a primitive of your own.
    pub fn load(mut reader: impl Read) -> Result<Self> {
        Self::decode(envelope::read(&mut reader)?, &Settings::default())
    }

    fn encode(&self) -> Result<Vec<u8>> {
        let fit = &self.fit;
        let settings = settings::store(&fit.settings);
        let numbers = match &fit.source {
            Source::Points(source) => source.points.coords().len() + fit.labels.len(),
            Source::Matrix(source) => source.matrix.graph.entries() + fit.labels.len(),
        };
        memory::check("saving the model", numbers.saturating_mul(COPIES * size_of::<f64>()))?;
        let source = match &fit.source {
            Source::Points(source) => StoredSource::Points(StoredPoints::of(&source.points).into()),
            Source::Matrix(source) => StoredSource::Matrix(StoredMatrix::of(&source.matrix)),
        };
        let extras = [
            self.column_names().map(|names| Extra::ColumnNames(names.to_vec())),
            StoredProposal::of_all(&fit.summary.candidates).map(Extra::Proposals),
            StoredPlacements::of(&fit.summary.primitives).map(Extra::Primitives),
            fit.summary.tree.as_deref().map(StoredTree::of).map(Extra::Tree),
            Some(&fit.summary.resolutions)
                .filter(|all| all.iter().any(|own| *own != fit.summary.graph.resolution))
                .cloned()
                .map(Extra::Resolutions),
        ];
        let extras = extras.into_iter().flatten().collect();
        let stored = StoredModel { settings, summary: StoredSummary::of(&fit.summary), source, extras };
        Ok(postcard::to_allocvec(&stored).expect("every sequence knows its length"))
    }

    /// The user's own stages are taken from `handed`.
    fn decode(body: Vec<u8>, handed: &Settings) -> Result<Self> {
        memory::check("loading the model", body.len().saturating_mul(COPIES))?;
        let (stored, rest) = postcard::take_from_bytes::<StoredModel>(&body)
            .map_err(|_| Error::damaged("its contents do not follow the format"))?;
        require(rest.is_empty(), "the length of its contents")?;
        drop(body);

        let (settings, mut summary) = (settings::restore(stored.settings, handed)?, stored.summary.restore()?);
        let source = match stored.source {
            StoredSource::WithDensities(points, _)
            | StoredSource::WithSites(points, _)
            | StoredSource::Points(points) => {
                Source::Points(PointSource::new(points.restore(summary.labels.len())?, None).into())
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
                Extra::Tree(stored) => summary.tree = Some(stored.restore(&summary)?.into()),
                Extra::Resolutions(stored) => {
                    let are_lengths = stored.iter().flatten().all(|length| *length > 0.0 && length.is_finite());
                    require(stored.len() == summary.clusters && are_lengths, "the resolutions")?;
                    summary.resolutions = stored;
                }
            }
        }
        let points = if let Source::Points(source) = &source { Some(&source.points) } else { None };
        let is_on_earth = points.is_some_and(|points| points.columns() == 3);
        require(settings.metric != Metric::Haversine || is_on_earth, "the metric")?;
        summary.primitives = placements.restore(&settings, points, &summary)?;

        let model = Self::new(source, settings, summary);
        match column_names {
            Some(names) => model.with_column_names(names).map_err(|_| invalid("the column names")),
            None => Ok(model),
        }
    }
}

impl HoscBuilder {
    /// As [`Hosc::load`], for a model that was fitted with stages or primitives of your own. Each is taken from this
    /// builder, a primitive by its name. All other settings come from the file.
    ///
    /// ```
    /// use hosc::{Hosc, synthetic::Shape};
    ///
    /// let builder = Hosc::builder().kernel(|s: f64| 1.0 / (1.0 + s * s));
    /// let model = builder.fit(&Shape::Lines.scene().points(300).sample()?.points)?;
    /// let mut file = Vec::new();
    /// model.save(&mut file)?;
    /// assert_eq!(builder.load(&file[..])?.affinity()?, model.affinity()?);
    /// # Ok::<(), hosc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Hosc::load`], where this builder lacks the stage too.
    pub fn load(&self, mut reader: impl Read) -> Result<Hosc> {
        Hosc::decode(envelope::read(&mut reader)?, &self.settings)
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
