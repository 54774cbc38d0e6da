//! `log det(I - rho W)` for many `rho`.

mod choose;
mod exact;
mod fitted;
mod result;
mod series;
mod stochastic;

pub use choose::{LogDetMethod, compute};
pub use result::{FittedCurve, LogDeterminants};
