//! LZF, with which PCD is compressed.

/// The most bytes that one byte of LZF stands for: three give a copy of up to 264.
pub const MAX_RATIO: usize = 88;

/// Appends what `packed` stands for. Returns none unless that is exactly `length` bytes.
pub fn unpack(mut packed: &[u8], length: usize, out: &mut Vec<u8>) -> Option<()> {
    while let Some(&control) = packed.split_off_first() {
        let (run, low_bits) = (usize::from(control >> 5), usize::from(control & 31));
        if run == 0 {
            out.extend_from_slice(packed.split_off(..=low_bits).filter(|bytes| out.len() + bytes.len() <= length)?);
            continue;
        }
        let run = 2 + run + if run == 7 { usize::from(*packed.split_off_first()?) } else { 0 };
        let distance = (low_bits << 8 | usize::from(*packed.split_off_first()?)) + 1;
        let from = out.len().checked_sub(distance).filter(|_| out.len() + run <= length)?;
        // A copy may overlap its own output.
        for at in from..from + run {
            out.push(out[at]);
        }
    }
    (out.len() == length).then_some(())
}
