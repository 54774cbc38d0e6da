//! P-values. The code here sees a statistic only through a trait, and knows none by name.

pub mod batch;
pub mod distributions;
pub mod global;
pub mod local;
mod tally;
