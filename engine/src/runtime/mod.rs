//! What every computation needs: threads, memory, random numbers, vector instructions and errors.

mod abandoned;
mod error;
pub mod memory;
mod methods;
mod random;
mod run;
mod simd;

pub use error::{Error, IdFault, Imbalance, Limit, Result, Solver};
pub use memory::Work;
pub use methods::{Choice, Methods};
pub use random::Stream;
pub(crate) use random::scramble;
pub use run::Run;
pub use simd::{ExtraWide, Lanes, Level, Narrow, WIDE, Wide, limit, turn_by_turn, vectorised};
