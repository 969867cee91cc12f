//! The points of one scan. Each field is a stream of bits, and each packet holds a piece of every stream.

use super::description::{Packing, Scan};
use super::pages::Pages;
use crate::failure::{Failure, Result};

const POINTS_SECTION: u64 = 1;
const INDEX_PACKET: u64 = 0;
const DATA_PACKET: u64 = 1;
const IGNORED_PACKET: u64 = 2;
/// Every packet starts with its type, flags and length.
const PACKET_HEADER_BYTES: usize = 4;

pub struct E57Records<'a> {
    pages: &'a mut Pages,
    streams: Vec<Stream>,
    packet: Vec<u8>,
    values: Vec<f64>,
}

impl<'a> E57Records<'a> {
    pub fn new(pages: &'a mut Pages, scan: &Scan) -> Result<Self> {
        pages.seek(scan.offset)?;
        // The section's type is followed by seven reserved bytes.
        let (kind, _) = (pages.integer::<1>()?, pages.integer::<7>()?);
        let (_length, first_packet) = (pages.integer::<8>()?, pages.integer::<8>()?);
        if kind != POINTS_SECTION {
            return Err(damage("a scan's points are not where the description says"));
        }
        pages.seek(first_packet)?;
        let streams = scan.fields.iter().map(|field| Stream { packing: field.packing, bytes: Vec::new(), bit: 0 });
        Ok(Self { pages, streams: streams.collect(), packet: Vec::new(), values: Vec::new() })
    }

    /// The next point's fields, with NaN for text.
    pub fn read(&mut self) -> Result<&[f64]> {
        while !self.streams.iter().all(Stream::has_value) {
            self.read_packet()?;
        }
        self.values.clear();
        self.values.extend(self.streams.iter_mut().map(Stream::take_value));
        Ok(&self.values)
    }

    fn read_packet(&mut self) -> Result<()> {
        let (kind, _flags) = (self.pages.integer::<1>()?, self.pages.integer::<1>()?);
        // The length is stored less one.
        let length = self.pages.integer::<2>()? + 1;
        self.packet.resize((length as usize).saturating_sub(PACKET_HEADER_BYTES), 0);
        self.pages.fill(&mut self.packet)?;
        match kind {
            DATA_PACKET => self.deal_out().ok_or_else(|| damage("a packet does not match the scan's fields")),
            INDEX_PACKET | IGNORED_PACKET => Ok(()),
            _ => Err(damage("a scan has fewer points than the description says, or a packet of no known type")),
        }
    }

    /// A data packet is the number of streams, the length of each one's piece, and the pieces.
    fn deal_out(&mut self) -> Option<()> {
        let (count, rest) = self.packet.split_first_chunk()?;
        if usize::from(u16::from_le_bytes(*count)) != self.streams.len() {
            return None;
        }
        let (lengths, mut pieces) = rest.split_at_checked(size_of::<u16>() * self.streams.len())?;
        for (stream, length) in self.streams.iter_mut().zip(lengths.as_chunks().0) {
            stream.append(pieces.split_off(..usize::from(u16::from_le_bytes(*length)))?);
        }
        Some(())
    }
}

fn damage(fault: &str) -> Failure {
    Failure::Run(format!("the E57 data is cut short or damaged: {fault}"))
}

impl Packing {
    /// The bits that are taken for a value. Text is passed over.
    pub fn bits(self) -> usize {
        match self {
            Self::Single => u32::BITS as usize,
            Self::Double => u64::BITS as usize,
            Self::Integer { bits, .. } => bits,
            Self::Text => 0,
        }
    }
}

struct Stream {
    packing: Packing,
    bytes: Vec<u8>,
    /// The first bit that has not been taken. The lowest bit of a byte comes first.
    bit: usize,
}

impl Stream {
    fn append(&mut self, piece: &[u8]) {
        if self.packing.bits() == 0 {
            return;
        }
        // Not while most is unread, or a stream that runs far ahead would be moved again and again.
        if self.bit / 8 >= self.bytes.len() / 2 {
            self.bytes.drain(..self.bit / 8);
            self.bit %= 8;
        }
        self.bytes.extend_from_slice(piece);
    }

    fn has_value(&self) -> bool {
        self.bit + self.packing.bits() <= 8 * self.bytes.len()
    }

    fn take_value(&mut self) -> f64 {
        let (start, bits) = (self.bit, self.packing.bits());
        self.bit += bits;
        let (bytes, mut word) = (&self.bytes[start / 8..self.bit.div_ceil(8)], [0; size_of::<u128>()]);
        word[..bytes.len()].copy_from_slice(bytes);
        let stored = ((u128::from_le_bytes(word) >> (start % 8)) & ((1 << bits) - 1)) as u64;
        match self.packing {
            Packing::Single => f32::from_bits(stored as u32).into(),
            Packing::Double => f64::from_bits(stored),
            Packing::Integer { least, scale, offset, .. } => {
                least.wrapping_add_unsigned(stored) as f64 * scale + offset
            }
            Packing::Text => f64::NAN,
        }
    }
}
