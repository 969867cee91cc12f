//! The header of LAS 1.0 to 1.5.
//!
//! The `las` crate knows the versions up to 1.4. The header of 1.5 only adds fields at its end, which
//! the crate keeps as padding when it is told that the header is of 1.4.

use std::io::{self, Read, Write};

use las::{Version, raw};

use crate::failure::{Result, fail};

pub const LAS_1_4: Version = Version { major: 1, minor: 4 };
pub const LAS_1_5: Version = Version { major: 1, minor: 5 };
/// Where the major and the minor version are.
const MAJOR: usize = 24;
const MINOR: usize = 25;
/// LAS 1.5 adds the greatest and the least GPS time, and an offset of two bytes.
const ADDED_BYTES: usize = 18;

pub fn read(mut source: impl Read) -> Result<raw::Header> {
    let mut start = [0; MINOR + 1];
    source.read_exact(&mut start)?;
    let version = Version::new(start[MAJOR], start[MINOR]);
    if version > LAS_1_5 {
        fail!("this is LAS {version}, and the versions up to {LAS_1_5} are read: export it as one of those");
    }
    start[MINOR] = version.min(LAS_1_4).minor;
    let header = raw::Header::read_from(start.as_slice().chain(source))?;
    if version == LAS_1_5 && header.padding.len() < ADDED_BYTES {
        fail!("the header is too short for LAS {version}: the file is damaged");
    }
    Ok(raw::Header { version, ..header })
}

pub fn write(header: &raw::Header, out: &mut impl Write) -> io::Result<()> {
    let mut bytes = Vec::new();
    let known = raw::Header { version: header.version.min(LAS_1_4), ..header.clone() };
    known.write_to(&mut bytes).map_err(io::Error::other)?;
    bytes[MINOR] = header.version.minor;
    out.write_all(&bytes)
}
