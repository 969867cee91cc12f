//! Parsers that hold a flag's value to its range, so that a slip is caught before any reading.

use std::path::PathBuf;

use hosc::Outliers;

use super::CloudFormat;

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
    match word.to_ascii_lowercase().as_str() {
        "auto" => Ok(Outliers::Auto),
        "o1" => Ok(Outliers::RelativeDegree),
        "o2" => Ok(Outliers::AbsoluteDegree),
        _ => fraction(word).map(Outliers::Fraction).map_err(|error| error + ", or auto, o1 or o2"),
    }
}

/// The name must say SVG, which leaves other endings free for other formats.
pub fn svg_path(word: &str) -> Result<PathBuf, String> {
    let path = PathBuf::from(word);
    if path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("svg")) {
        Ok(path)
    } else {
        Err("plots are SVG, so the name must end in .svg".into())
    }
}

pub fn cloud_path(word: &str) -> Result<PathBuf, String> {
    let path = PathBuf::from(word);
    CloudFormat::of(&path).map(|_| path).ok_or_else(|| "the name must end in .ply, .las or .laz".into())
}
