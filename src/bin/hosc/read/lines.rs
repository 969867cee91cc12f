//! Bytes in any common encoding, as lines with any line end.

use std::io::{BufRead, BufReader};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::failure::{Result, fail};
use crate::read::BUFFER_BYTES;

/// Room for the most columns allowed at 40 bytes each.
pub const MAX_LINE_BYTES: usize = 4 << 20;

/// Turns UTF-16 into UTF-8, and leaves other text as it is. `start` is the source's first bytes.
pub fn decoded<'a>(source: impl BufRead + 'a, start: &[u8]) -> Box<dyn BufRead + 'a> {
    // Digits and separators in UTF-16 have a zero in every other byte.
    let zeros = |parity| start.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let encoding = match Encoding::for_bom(start) {
        Some((encoding, _)) => encoding,
        None if zeros(1) > start.len() / 4 && zeros(0) < zeros(1) / 8 + 1 => UTF_16LE,
        None if zeros(0) > start.len() / 4 && zeros(1) < zeros(0) / 8 + 1 => UTF_16BE,
        None => return Box::new(source),
    };
    let mut decoder = DecodeReaderBytesBuilder::new();
    decoder.encoding(Some(encoding)).utf8_passthru(true).strip_bom(true);
    Box::new(BufReader::with_capacity(BUFFER_BYTES, decoder.build(source)))
}

pub struct Lines<R> {
    source: R,
    /// The number of the line last read, from 1.
    pub number: usize,
}

impl<R: BufRead> Lines<R> {
    pub fn new(source: R) -> Self {
        Self { source, number: 0 }
    }

    /// Replaces `line` by the next one, without its end. Returns false when there is none.
    pub fn read(&mut self, line: &mut String) -> Result<bool> {
        let mut bytes = std::mem::take(line).into_bytes();
        bytes.clear();
        let end = loop {
            let available = self.source.fill_buf()?;
            let stop = memchr::memchr3(b'\n', b'\r', 0, available);
            let (length, end) = (stop.unwrap_or(available.len()), stop.map(|at| available[at]));
            if bytes.len() + length > MAX_LINE_BYTES {
                let number = self.number + 1;
                fail!("line {number} is past the limit of {MAX_LINE_BYTES} bytes: write one point a line");
            }
            bytes.extend_from_slice(&available[..length]);
            self.source.consume(length + usize::from(end.is_some()));
            if end.is_some() || length == 0 {
                break end;
            }
        };
        match end {
            None if bytes.is_empty() => return Ok(false),
            Some(0) => fail!(
                "line {} holds a zero byte, so this is not text: the formats read are delimited \
                 text, .npy, PLY, LAS and LAZ",
                self.number + 1
            ),
            Some(b'\r') if self.source.fill_buf()?.starts_with(b"\n") => self.source.consume(1),
            _ => {}
        }
        self.number += 1;
        // Text in a Windows code page is next to never valid UTF-8.
        *line = String::from_utf8(bytes)
            .unwrap_or_else(|error| WINDOWS_1252.decode_without_bom_handling(error.as_bytes()).0.into_owned());
        Ok(true)
    }
}
