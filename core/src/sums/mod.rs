//! The few sums to which kernels reduce weights and data, and from which the formulas start.

pub(crate) mod blocks;
pub(crate) mod centre;
pub(crate) mod integer;
pub(crate) mod raw;
mod score;
mod weights;

pub use centre::{Centre, Spread};
pub use integer::IntegerSums;
pub use score::{Pairing, ScoreSums, recentred};
pub use weights::WeightSums;
