//! The kinds of record that a LAS file holds beside its points.

use laz::LazVlr;

/// Who defined a record, and its number.
pub type RecordKind = (&'static str, u16);
pub const LAZ_RECORD: RecordKind = (LazVlr::USER_ID, LazVlr::RECORD_ID);
pub const EXTRA_BYTES_RECORD: RecordKind = ("LASF_Spec", 4);
pub const WKT_RECORD: RecordKind = ("LASF_Projection", 2112);
/// The bit of the header's global encoding which says that the coordinate system is that record's.
pub const WKT_GOVERNS: u16 = 16;

pub fn is_kind(user: &[u8], number: u16, kind: RecordKind) -> bool {
    user.split(|&byte| byte == 0).next() == Some(kind.0.as_bytes()) && number == kind.1
}
