//! `log det(I - rho W)` for many `rho`.

mod choose;
mod exact;
mod fitted;
mod result;
pub(crate) mod series;
pub(crate) mod stochastic;

pub use choose::{LogDetMethod, compute};
pub(crate) use choose::{QUICK_DENSE_UNITS, asymmetric_ends, require_inside};
pub use result::{FittedCurve, LogDeterminants};
