//! Seeded draws that do not depend on which thread makes them.

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;

/// A named generator, because `rand` may change what its default ones produce.
pub(crate) type Generator = Xoshiro256PlusPlus;

/// The generator of one piece of work, such as one point or one restart.
pub(crate) fn stream(seed: u64, piece: u64) -> Generator {
    // An odd multiplier keeps (seed + 1, piece) apart from (seed, piece + 1).
    Generator::seed_from_u64(seed.wrapping_mul(0xD134_2543_DE82_EF95).wrapping_add(piece))
}
