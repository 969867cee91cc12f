//! Telling a file's format: by its content, and by its name where the content leaves doubt.

use super::source::InputSource;
use super::{foreign, obj, off, pcd, ptx};
use crate::args::Input;
use crate::failure::Result;

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Npy,
    Las,
    E57,
    Ply,
    Pcd,
    Obj,
    Off,
    Ptx,
    Table,
}

/// The format, and the bytes as its reader wants them.
pub fn detect(source: InputSource, input: &Input) -> Result<(Format, InputSource)> {
    let source = source.unpacked()?;
    if let Some(format) = by_signature(&source.start) {
        return Ok((format, source));
    }
    let ending = input.ending();
    let source = source.unmarked()?;
    // Whoever skips a file's header has asked for the rest as a table.
    if input.skip_lines.is_some_and(|lines| lines > 0) {
        return Ok((Format::Table, source));
    }
    let text = String::from_utf8_lossy(&source.start);
    let lines = first_lines(&text);
    let format = if lines.first().is_some_and(|line| line.eq_ignore_ascii_case("ply")) {
        Format::Ply
    } else if pcd::is_start(&lines) {
        Format::Pcd
    } else if off::is_start(&lines, &ending) {
        Format::Off
    } else if obj::is_start(&lines, &ending) {
        Format::Obj
    } else if ptx::is_start(&lines, &ending) {
        Format::Ptx
    } else {
        foreign::refuse(&source.start, &text, &lines)?;
        Format::Table
    };
    Ok((format, source))
}

fn by_signature(start: &[u8]) -> Option<Format> {
    let is_binary = start.iter().take(512).any(|&byte| byte == 0);
    let signatures: [(&[u8], bool, Format); 5] = [
        (b"\x93NUMPY", true, Format::Npy),
        (b"ply\n", true, Format::Ply),
        (b"ply\r", true, Format::Ply),
        (b"LASF", is_binary, Format::Las),
        (b"ASTM-E57", true, Format::E57),
    ];
    signatures.into_iter().find(|(mark, holds, _)| *holds && start.starts_with(mark)).map(|(_, _, format)| format)
}

/// The first lines that are neither empty nor comments.
fn first_lines(text: &str) -> Vec<&str> {
    const ENOUGH: usize = 50;
    let lines = text.split(['\n', '\r']).map(str::trim);
    lines.filter(|line| !line.is_empty() && !line.starts_with('#')).take(ENOUGH).collect()
}
