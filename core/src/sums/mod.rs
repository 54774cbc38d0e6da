//! The few sums to which kernels reduce weights and data, and from which the formulas start.

pub(crate) mod integer;
pub(crate) mod raw;
mod score;
mod weights;

pub use score::{Pairing, ScoreSums, recentred};
pub use weights::WeightSums;
