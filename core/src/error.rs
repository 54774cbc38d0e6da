use core::fmt;

/// Why a computation was refused. Units are numbered from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's doc explains its fields")]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Error {
    /// A slice has `found` elements where `expected` are needed.
    Length { expected: usize, found: usize },
    /// The statistic needs `needed` readings and only `found` are valid.
    TooFew { needed: usize, found: usize },
    /// The value of `unit` is NaN or infinite.
    NotFinite { unit: usize },
    /// All values are equal.
    Constant,
    /// The weights sum to zero, as they do when no two valid units are linked.
    NoLinks,
    /// Row `unit` names a `neighbour` that is out of range, repeated or out of order.
    Link { unit: usize, neighbour: usize },
    /// The weight from `unit` to `neighbour` is not usable.
    Weight { unit: usize, neighbour: usize },
    /// The row offsets of a sparse matrix are wrong at `unit`.
    Offsets { unit: usize },
    /// A fixed-size container already holds its `capacity`.
    Full { capacity: usize },
    /// The statistic has no variance under the null, so it has no p-value.
    Untestable,
    /// A sum left the range of the number type.
    Overflow,
    /// No symmetric matrix has the eigenvalues of these weights.
    Asymmetric,
    /// The bytes are not a whole message of a known version.
    Message,
    /// A parameter lies outside its documented range.
    Parameter,
    /// The count at `unit` is negative or exceeds its total.
    Count { unit: usize },
    /// A summary of round `found` was merged into one of round `expected`.
    Round { expected: u16, found: u16 },
    /// The detector is still learning, and has nothing to save.
    Learning,
    /// A survey cannot get past a step, because a node is not heard or keeps being reset.
    Stalled,
}

impl Error {
    /// A positive number that keeps its meaning across releases; the C library returns it.
    pub const fn code(self) -> u8 {
        match self {
            Self::Length { .. } => 1,
            Self::TooFew { .. } => 2,
            Self::NotFinite { .. } => 3,
            Self::Constant => 4,
            Self::NoLinks => 5,
            Self::Link { .. } => 6,
            Self::Weight { .. } => 7,
            Self::Offsets { .. } => 8,
            Self::Full { .. } => 9,
            Self::Untestable => 10,
            Self::Overflow => 11,
            Self::Asymmetric => 12,
            Self::Message => 13,
            Self::Parameter => 14,
            Self::Count { .. } => 15,
            Self::Round { .. } => 16,
            Self::Learning => 17,
            Self::Stalled => 18,
        }
    }

    /// Fails unless the `expected` number of values were `found`.
    pub const fn unless_length(expected: usize, found: usize) -> Result<(), Self> {
        if expected == found { Ok(()) } else { Err(Self::Length { expected, found }) }
    }

    /// Fails unless at least the `needed` number of units were `found`.
    pub const fn unless_enough(needed: usize, found: usize) -> Result<(), Self> {
        if found >= needed { Ok(()) } else { Err(Self::TooFew { needed, found }) }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Length { expected, found } => write!(f, "found {found} values where {expected} are needed"),
            Self::TooFew { needed, found } => write!(f, "needs n >= {needed} units, and has {found}"),
            Self::NotFinite { unit } => write!(f, "the value of unit {unit} is not finite"),
            Self::Constant => f.write_str("the values are constant and have no variance"),
            Self::NoLinks => f.write_str("the weights sum to zero"),
            Self::Link { unit, neighbour } => write!(f, "unit {unit} has the invalid neighbour {neighbour}"),
            Self::Weight { unit, neighbour } => write!(f, "the weight from {unit} to {neighbour} is invalid"),
            Self::Offsets { unit } => write!(f, "the row offsets are wrong at unit {unit}"),
            Self::Full { capacity } => write!(f, "the capacity of {capacity} is used up"),
            Self::Untestable => f.write_str("the statistic is constant under the null"),
            Self::Overflow => f.write_str("a sum left the range of the number type"),
            Self::Asymmetric => f.write_str("the weights have no symmetric similar matrix"),
            Self::Message => f.write_str("the message is cut short, damaged or of an unknown version"),
            Self::Parameter => f.write_str("a parameter is outside its range"),
            Self::Count { unit } => write!(f, "the count of unit {unit} is negative or above its total"),
            Self::Round { expected, found } => write!(f, "round {found} is not round {expected}"),
            Self::Learning => f.write_str("the detector is still learning"),
            Self::Stalled => f.write_str("the survey has stalled: a node is not heard, or keeps being reset"),
        }
    }
}

impl core::error::Error for Error {}
