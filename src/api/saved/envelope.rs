//! What every version of the format shares: the mark, the version, the length and the checksums.

use std::io::{self, Read, Write};

use crate::base::error::{Error, Result};

/// The latest version of the format, in which models are written.
pub(super) const VERSION: u32 = 3;
/// As in PNG, a transfer that takes the file for text spoils the mark.
const MARK: &[u8; 8] = b"\x89HOSC\r\n\x1a";
/// The first piece read. Each later one is as long as all before it.
const FIRST_PIECE: usize = 1 << 16;

pub(super) fn write(writer: &mut dyn Write, body: &[u8]) -> Result<()> {
    let header = [&MARK[..], &VERSION.to_le_bytes(), &(body.len() as u64).to_le_bytes()].concat();
    for part in [&header, body] {
        writer.write_all(part).map_err(failed)?;
        writer.write_all(&crc32fast::hash(part).to_le_bytes()).map_err(failed)?;
    }
    writer.flush().map_err(failed)
}

/// The body, once both checksums hold.
pub(super) fn read(reader: &mut dyn Read) -> Result<Vec<u8>> {
    let mut mark = Vec::new();
    reader.take(MARK.len() as u64).read_to_end(&mut mark).map_err(failed)?;
    if !MARK.starts_with(&mark) {
        return Err(Error::NotAModel);
    }
    let (version, length) = (read_array(reader)?, read_array(reader)?);
    // With a checksum of its own, a damaged header does not pass for a newer or a shorter file.
    verify(reader, &[&mark[..], &version, &length].concat(), "its header fails its checksum")?;
    match u32::from_le_bytes(version) {
        0 => return Err(Error::damaged("there is no format version 0")),
        1..=VERSION => {}
        version => return Err(Error::ModelTooNew { version, supported: VERSION }),
    }
    let body = read_body(reader, usize::try_from(u64::from_le_bytes(length)).unwrap_or(usize::MAX))?;
    verify(reader, &body, "its contents fail their checksum")?;
    Ok(body)
}

/// Memory grows with the bytes that arrive, and not with the length that the header claims.
fn read_body(reader: &mut dyn Read, length: usize) -> Result<Vec<u8>> {
    let mut body = Vec::new();
    while body.len() < length {
        let (start, piece) = (body.len(), body.len().max(FIRST_PIECE).min(length - body.len()));
        let bytes = length.saturating_mul(super::COPIES);
        body.try_reserve_exact(piece).map_err(|_| Error::OutOfMemory { what: "loading the model", bytes })?;
        body.resize(start + piece, 0);
        fill(reader, &mut body[start..])?;
    }
    Ok(body)
}

fn verify(reader: &mut dyn Read, bytes: &[u8], problem: &str) -> Result<()> {
    let matches = u32::from_le_bytes(read_array(reader)?) == crc32fast::hash(bytes);
    if matches { Ok(()) } else { Err(Error::damaged(problem)) }
}

fn read_array<const N: usize>(reader: &mut dyn Read) -> Result<[u8; N]> {
    let mut bytes = [0; N];
    fill(reader, &mut bytes)?;
    Ok(bytes)
}

fn fill(reader: &mut dyn Read, bytes: &mut [u8]) -> Result<()> {
    let is_cut = |error: &io::Error| error.kind() == io::ErrorKind::UnexpectedEof;
    reader.read_exact(bytes).map_err(|error| if is_cut(&error) { Error::ModelCutShort } else { failed(error) })
}

fn failed(error: io::Error) -> Error {
    Error::Io { kind: error.kind(), message: error.to_string() }
}
