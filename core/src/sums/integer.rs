use super::raw::{Counts, RawSums};
use super::score::{Pairing, ScoreSums};
use crate::{Error, Real};

/// The most links for which no sum can overflow.
pub(crate) const MAX_LINKS: u32 = 1 << 28;
/// The most readings for which their total fits an `i32`.
const MAX_UNITS: usize = 1 << 16;

/// Exact sums of readings over units and over directed links.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct IntegerSums {
    pub(crate) counts: Counts,
    pub(crate) sums: RawSums<i64>,
}

impl IntegerSums {
    pub(crate) fn check_size(units: usize, values: usize) -> Result<(), Error> {
        Error::unless_length(units, values)?;
        if units > MAX_UNITS { Err(Error::Overflow) } else { Ok(()) }
    }

    /// The sums of the deviations from the mean.
    #[inline]
    pub fn centred<T: Real>(&self, pairing: Pairing) -> Result<ScoreSums<T>, Error> {
        Error::unless_enough(2, self.counts.units as usize)?;
        Ok(self.sums.centred(self.counts, self.sums.mean(self.counts.units), pairing))
    }
}
