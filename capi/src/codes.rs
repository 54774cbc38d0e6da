//! The numbers by which C names outcomes and options. The errors are those of `Error::code`.

use core::ffi::c_int;

pub const MORANSPEC_OK: c_int = 0;
/// `units` does not match the weights.
pub const MORANSPEC_ERROR_LENGTH: c_int = 1;
/// Too few readings are valid.
pub const MORANSPEC_ERROR_TOO_FEW: c_int = 2;
/// A valid reading is NaN or infinite.
pub const MORANSPEC_ERROR_NOT_FINITE: c_int = 3;
/// All readings are equal.
pub const MORANSPEC_ERROR_CONSTANT: c_int = 4;
/// No two valid units are linked.
pub const MORANSPEC_ERROR_NO_LINKS: c_int = 5;
/// A neighbour is out of range or order, or is given twice.
pub const MORANSPEC_ERROR_LINK: c_int = 6;
/// A weight is not finite, or not 1 for integer readings.
pub const MORANSPEC_ERROR_WEIGHT: c_int = 7;
/// The row offsets are wrong.
pub const MORANSPEC_ERROR_OFFSETS: c_int = 8;
/// A node has more than 64 links or children, or a survey needs more than 512 steps for one value.
pub const MORANSPEC_ERROR_FULL: c_int = 9;
/// The score cannot vary, so it has no p-value.
pub const MORANSPEC_ERROR_UNTESTABLE: c_int = 10;
/// A sum left the range of float.
pub const MORANSPEC_ERROR_OVERFLOW: c_int = 11;
/// The eigenvalues may be complex.
pub const MORANSPEC_ERROR_ASYMMETRIC: c_int = 12;
/// A message or a saved state is short, damaged or of an unknown version.
pub const MORANSPEC_ERROR_MESSAGE: c_int = 13;
/// A pointer is null, an option is unknown, or a mask has a byte above 1.
pub const MORANSPEC_ERROR_PARAMETER: c_int = 14;
/// Two summaries belong to different rounds.
pub const MORANSPEC_ERROR_ROUND: c_int = 16;
/// The detector is still learning.
pub const MORANSPEC_ERROR_LEARNING: c_int = 17;
/// A survey cannot get past a step, because a node is not heard or keeps being reset.
pub const MORANSPEC_ERROR_STALLED: c_int = 18;

/// The kinds of weights.
pub const MORANSPEC_SPARSE: u32 = 0;
pub const MORANSPEC_ROOK: u32 = 1;
pub const MORANSPEC_QUEEN: u32 = 2;
pub const MORANSPEC_HEX: u32 = 3;

/// Their styles.
pub const MORANSPEC_BINARY: u32 = 0;
pub const MORANSPEC_ROW_STANDARDISED: u32 = 1;
pub const MORANSPEC_STABILISED: u32 = 2;
pub const MORANSPEC_METROPOLIS: u32 = 3;

/// The statistics.
pub const MORANSPEC_MORAN: u32 = 0;
pub const MORANSPEC_GEARY: u32 = 1;

/// The nulls.
pub const MORANSPEC_NORMALITY: u32 = 0;
pub const MORANSPEC_RANDOMISATION: u32 = 1;

/// The alternatives. GREATER means clustering, for both statistics.
pub const MORANSPEC_GREATER: u32 = 0;
pub const MORANSPEC_LESS: u32 = 1;
pub const MORANSPEC_TWO_SIDED: u32 = 2;

/// The quadrants.
pub const MORANSPEC_NO_QUADRANT: u8 = 0;
pub const MORANSPEC_HOT: u8 = 1;
pub const MORANSPEC_COLD: u8 = 2;
pub const MORANSPEC_HIGH_LOW: u8 = 3;
pub const MORANSPEC_LOW_HIGH: u8 = 4;

/// What a search can find.
pub const MORANSPEC_SMALLEST_EIGENVALUE: u32 = 0;
pub const MORANSPEC_LARGEST_EIGENVALUE: u32 = 1;
pub const MORANSPEC_FIEDLER_VALUE: u32 = 2;
pub const MORANSPEC_MORAN_MIN: u32 = 3;
pub const MORANSPEC_MORAN_MAX: u32 = 4;

/// The directions of a node's packets.
pub const MORANSPEC_TO_CHILDREN: u32 = 0;
pub const MORANSPEC_TO_NEIGHBOURS: u32 = 1;
pub const MORANSPEC_TO_PARENT: u32 = 2;
