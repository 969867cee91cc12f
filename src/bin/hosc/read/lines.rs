//! Lines with any line end, in UTF-8 or in a code page.

use std::io::BufRead;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::Encoding;

use crate::failure::{Result, fail};

/// Room for the most columns allowed at 40 bytes each.
pub const MAX_LINE_BYTES: usize = 4 << 20;
/// A few hundred lines, which show the encoding.
const ENCODING_BYTES: usize = 1 << 14;

pub struct Lines<R> {
    source: R,
    /// The number of the line last read, from 1.
    pub number: usize,
    /// None while all lines are ASCII, which says nothing about it.
    encoding: Option<&'static Encoding>,
}

impl<R: BufRead> Lines<R> {
    pub fn new(source: R) -> Self {
        Self { source, number: 0, encoding: None }
    }

    /// Replaces `line` by the next one, without its end. Returns false when there is none.
    pub fn read(&mut self, line: &mut String) -> Result<bool> {
        let mut bytes = std::mem::take(line).into_bytes();
        let is_line = self.read_bytes(&mut bytes)?;
        if bytes.is_ascii() {
            *line = String::from_utf8(bytes).expect("ASCII is UTF-8");
            return Ok(is_line);
        }
        let ahead = self.source.fill_buf()?;
        let sample = || [&bytes, &b"\n"[..], &ahead[..ahead.len().min(ENCODING_BYTES)]].concat();
        let encoding = self.encoding.get_or_insert_with(|| encoding_of(&sample()));
        *line = encoding.decode_without_bom_handling(&bytes).0.into();
        Ok(is_line)
    }

    /// The same, with the bytes as they are.
    pub fn read_bytes(&mut self, line: &mut Vec<u8>) -> Result<bool> {
        line.clear();
        let end = loop {
            let available = self.source.fill_buf()?;
            let stop = memchr::memchr3(b'\n', b'\r', 0, available);
            let (length, end) = (stop.unwrap_or(available.len()), stop.map(|at| available[at]));
            if line.len() + length > MAX_LINE_BYTES {
                let number = self.number + 1;
                fail!("line {number} is past the limit of {MAX_LINE_BYTES} bytes: write one point a line");
            }
            line.extend_from_slice(&available[..length]);
            self.source.consume(length + usize::from(end.is_some()));
            if end.is_some() || length == 0 {
                break end;
            }
        };
        match end {
            None if line.is_empty() => return Ok(false),
            Some(0) => fail!("line {} holds a zero byte, so this is not text: the file is damaged", self.number + 1),
            Some(b'\r') if self.source.fill_buf()?.starts_with(b"\n") => self.source.consume(1),
            _ => {}
        }
        self.number += 1;
        Ok(true)
    }
}

/// UTF-8, or the code page that a browser would take the text to be in.
fn encoding_of(sample: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, false);
    detector.guess(None, Utf8Detection::Allow)
}

/// A name or a line from a file's header.
pub fn decoded(bytes: &[u8]) -> String {
    encoding_of(&[bytes, b"\n"].concat()).decode_without_bom_handling(bytes).0.into()
}

/// The lines of a header that binary data may follow.
pub struct HeaderLines<'a> {
    source: &'a mut dyn BufRead,
    format: &'static str,
    bytes_read: usize,
    /// Whether lines end in CR alone, so that an LF after the last one is data.
    ends_in_cr: Option<bool>,
}

impl<'a> HeaderLines<'a> {
    /// Room for thousands of fields and comments.
    const MAX_BYTES: usize = 1 << 20;

    pub fn new(source: &'a mut dyn BufRead, format: &'static str) -> Self {
        Self { source, format, bytes_read: 0, ends_in_cr: None }
    }

    /// The next line without its end. A header never ends with the file.
    pub fn read(&mut self) -> Result<Vec<u8>> {
        let mut line = Vec::new();
        loop {
            let Some(&byte) = self.source.fill_buf()?.first() else {
                fail!("the {} header has no end: the file is cut short or damaged", self.format);
            };
            self.source.consume(1);
            self.bytes_read += 1;
            if self.bytes_read > Self::MAX_BYTES {
                fail!("the {} header is past the limit of {} bytes: it is damaged", self.format, Self::MAX_BYTES);
            }
            if byte != b'\r' && byte != b'\n' {
                line.push(byte);
                continue;
            }
            let is_pair = byte == b'\r' && self.source.fill_buf()?.starts_with(b"\n");
            if !*self.ends_in_cr.get_or_insert(byte == b'\r' && !is_pair) && is_pair {
                self.source.consume(1);
            }
            return Ok(line);
        }
    }
}
