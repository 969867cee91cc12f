//! An E57 file as one run of bytes, without the checksum that ends each of its pages.

use std::io::{Read, Seek, SeekFrom};

use crc::{CRC_32_ISCSI, Crc, Table};

use crate::failure::{Result, fail};
use crate::read::{Stored, check_promise};

const PAGE_BYTES: usize = 1024;
/// What a page holds before its checksum.
const CONTENT_BYTES: usize = PAGE_BYTES - size_of::<u32>();
static CHECKSUM: Crc<u32, Table<16>> = Crc::<u32, Table<16>>::new(&CRC_32_ISCSI);

pub struct Pages {
    source: Stored,
    /// The length of the file.
    pub size: u64,
    page: [u8; PAGE_BYTES],
    /// How much of the page has been read.
    used: usize,
}

impl Pages {
    pub fn new(mut source: Stored) -> Result<Self> {
        let size = source.seek(SeekFrom::End(0))?;
        Ok(Self { source, size, page: [0; PAGE_BYTES], used: CONTENT_BYTES })
    }

    /// The XML that describes the scans, to which the file's header points.
    pub fn description(&mut self) -> Result<Vec<u8>> {
        // The header is looked at before its page's checksum, as it says more about what is wrong.
        let mut header = [[0; size_of::<u64>()]; 6];
        self.source.rewind()?;
        self.source.read_exact(header.as_flattened_mut())?;
        let [_signature, version, promised, start, length, page_bytes] = header.map(u64::from_le_bytes);
        let (major, minor) = (version as u32, version >> u32::BITS);
        if (major, minor) != (1, 0) {
            fail!("this is E57 {major}.{minor}, and only version 1.0 is read: export it as that, or as LAS");
        }
        if page_bytes != PAGE_BYTES as u64 {
            fail!("the E57 header is damaged: its pages are not of {PAGE_BYTES} bytes");
        }
        check_promise("its pages", promised.into(), Some(self.size))?;
        check_promise("a description of the scans", length.into(), Some(self.size))?;
        self.seek(0)?;
        let mut xml = vec![0; length as usize];
        self.seek(start)?;
        self.fill(&mut xml)?;
        Ok(xml)
    }

    /// The format's offsets count the checksums too.
    pub fn seek(&mut self, offset: u64) -> Result<()> {
        let within = (offset % PAGE_BYTES as u64) as usize;
        if offset >= self.size || within > CONTENT_BYTES {
            fail!("the E57 data is cut short or damaged: there is nothing at byte {offset}");
        }
        self.source.seek(SeekFrom::Start(offset - within as u64))?;
        self.turn_page()?;
        self.used = within;
        Ok(())
    }

    pub fn fill(&mut self, mut bytes: &mut [u8]) -> Result<()> {
        while !bytes.is_empty() {
            if self.used == CONTENT_BYTES {
                self.turn_page()?;
            }
            let (now, later) = bytes.split_at_mut(bytes.len().min(CONTENT_BYTES - self.used));
            now.copy_from_slice(&self.page[self.used..][..now.len()]);
            self.used += now.len();
            bytes = later;
        }
        Ok(())
    }

    pub fn integer<const BYTES: usize>(&mut self) -> Result<u64> {
        let mut bytes = [0; 8];
        self.fill(&mut bytes[..BYTES])?;
        Ok(u64::from_le_bytes(bytes))
    }

    fn turn_page(&mut self) -> Result<()> {
        if let Err(error) = self.source.read_exact(&mut self.page) {
            fail!("the E57 data is cut short or damaged: {error}");
        }
        let (content, checksum) = self.page.split_at(CONTENT_BYTES);
        if CHECKSUM.checksum(content).to_be_bytes() != checksum {
            fail!("the E57 data is damaged: a page does not match its checksum");
        }
        self.used = 0;
        Ok(())
    }
}
