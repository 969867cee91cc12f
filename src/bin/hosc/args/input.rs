//! The flags that say what to read.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::Condition;

#[derive(Args)]
#[command(next_help_heading = "Reading")]
pub struct Input {
    /// Delimited text, .npy, PLY, LAS, LAZ, E57, PCD, PTX, OBJ or OFF, plain or under gzip; - for standard input
    #[arg(help_heading = None)]
    pub file: PathBuf,
    /// Coordinates by name or position from 1, as in x,y,z or 2-4 [default: a scan's x,y,z; a table's numbers]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    pub columns: Vec<String>,
    /// Use only the rows that match, as in classification=2,6 or z=0..2.5 or kind!=tree; the others get an empty label
    #[arg(long = "where", value_name = "COLUMN=VALUES")]
    pub conditions: Vec<Condition>,
    /// Go on past rows with a missing or unreadable coordinate, which get an empty label
    #[arg(long)]
    pub skip_missing: bool,
    /// What separates cells [default: detected]
    #[arg(long, value_name = "NAME")]
    pub delimiter: Option<Delimiter>,
    /// The decimal mark [default: detected]
    #[arg(long, value_name = "MARK")]
    pub decimal: Option<Decimal>,
    /// Whether the first line holds the columns' names [default: auto]
    #[arg(long, value_name = "WHETHER")]
    pub header: Option<Header>,
    /// Ignore this many lines at the top
    #[arg(long, value_name = "N")]
    pub skip_lines: Option<usize>,
}

impl Input {
    pub fn is_stdin(&self) -> bool {
        self.file.as_os_str() == "-"
    }

    /// The input as messages name it.
    pub fn name(&self) -> String {
        if self.is_stdin() { "standard input".into() } else { self.file.display().to_string() }
    }

    /// How the file's name ends, in lower case and apart from `.gz`.
    pub fn ending(&self) -> String {
        let name = self.file.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        name.trim_end_matches(".gz").rsplit_once('.').map_or("", |(_, ending)| ending).into()
    }

    /// The flags `--where` as they were given.
    pub fn conditions_text(&self) -> String {
        self.conditions.iter().map(|condition| format!("--where {}", condition.text)).collect::<Vec<_>>().join(" ")
    }

    /// A flag that was given and means nothing to any format but a table.
    pub fn text_flag(&self) -> Option<&'static str> {
        let flags = [
            self.delimiter.map(|_| "--delimiter"),
            self.decimal.map(|_| "--decimal"),
            self.header.map(|_| "--header"),
            self.skip_lines.map(|_| "--skip-lines"),
        ];
        flags.into_iter().flatten().next()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Delimiter {
    #[value(alias = ",")]
    Comma,
    #[value(alias = ";")]
    Semicolon,
    #[value(aliases = ["\t", "\\t"])]
    Tab,
    #[value(alias = "|")]
    Bar,
    // Any run of spaces and tabs.
    #[value(alias = " ")]
    Space,
}

impl Delimiter {
    pub fn byte(self) -> u8 {
        match self {
            Self::Comma => b',',
            Self::Semicolon => b';',
            Self::Tab => b'\t',
            Self::Bar => b'|',
            Self::Space => b' ',
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Decimal {
    #[value(alias = ".")]
    Point,
    #[value(alias = ",")]
    Comma,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, ValueEnum)]
pub enum Header {
    #[default]
    Auto,
    Yes,
    No,
}
