//! Parsers that hold a flag's value to its range, so that a slip is caught before any reading.

use std::fmt::Display;
use std::path::PathBuf;
use std::str::FromStr;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use hosc::Outliers;

use super::{CloudFormat, PlotFormat, SurfacesFormat};

pub fn count(least: usize, most: usize) -> impl Fn(&str) -> Result<usize, String> + Clone {
    move |word| match word.parse() {
        Ok(count) if (least..=most).contains(&count) => Ok(count),
        _ if most == usize::MAX => Err(format!("expected a whole number, at least {least}")),
        _ => Err(format!("expected a whole number from {least} to {most}")),
    }
}

fn number(word: &str, holds: fn(f64) -> bool, expected: &str) -> Result<f64, String> {
    word.parse().ok().filter(|&value| holds(value)).ok_or_else(|| format!("expected {expected}"))
}

pub fn length(word: &str) -> Result<f64, String> {
    number(word, |value| value > 0.0, "a positive number")
}

pub fn resolution(word: &str) -> Result<f64, String> {
    number(word, |value| value >= 0.0 && value.is_finite(), "a finite number, at least 0")
}

pub fn angle(word: &str) -> Result<f64, String> {
    number(word, |value| value > 0.0 && value <= 90.0, "degrees, above 0 and at most 90")
}

pub fn rho(word: &str) -> Result<f64, String> {
    number(word, |value| value >= 1.0 && value.is_finite(), "a finite number, at least 1")
}

pub fn fraction(word: &str) -> Result<f64, String> {
    number(word, |value| (0.0..1.0).contains(&value), "a fraction from 0 to below 1, such as 0.2")
}

pub fn outliers(word: &str) -> Result<Outliers, String> {
    word.parse().map_err(|_| "expected a fraction from 0 to below 1, such as 0.2, or auto, o1 or o2".into())
}

/// One of the library's choices, by the name that the library gives it.
pub fn one_of<T>(choices: impl IntoIterator<Item = &'static T>) -> impl TypedValueParser<Value = T>
where
    T: Display + FromStr<Err = hosc::Error> + Clone + Send + Sync + 'static,
{
    // Clap keeps the names for the whole run.
    let names = choices.into_iter().map(|choice| &*choice.to_string().leak());
    PossibleValuesParser::new(names).try_map(|name| name.parse::<T>())
}

pub fn plot_path(word: &str) -> Result<PathBuf, String> {
    let path = PathBuf::from(word);
    PlotFormat::of(&path).map(|_| path).ok_or_else(|| "the name must end in .svg or .png".into())
}

pub fn surfaces_path(word: &str) -> Result<PathBuf, String> {
    let path = PathBuf::from(word);
    SurfacesFormat::of(&path).map(|_| path).ok_or_else(|| "the name must end in .csv, .geojson or .obj".into())
}

pub fn cloud_path(word: &str) -> Result<PathBuf, String> {
    if word.to_ascii_lowercase().ends_with(".copc.laz") {
        return Err(
            "a cloud-optimised file is not written: end the name in .laz alone, and convert that with `pdal translate`"
                .into(),
        );
    }
    let path = PathBuf::from(word);
    CloudFormat::of(&path).map(|_| path).ok_or_else(|| "the name must end in .ply, .las or .laz".into())
}
