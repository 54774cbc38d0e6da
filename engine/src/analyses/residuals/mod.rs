//! What is left in a model's residuals.
//!
//! Throughout, a `basis` holds orthonormal vectors Q that span the regressors, laid end to end.
//! `M = I - QQ'` makes residuals, and A is the symmetric part of the weights W.

pub mod exact;
pub mod filter;
mod fit;
pub mod local;
mod model;
mod panel;
mod pearson;
mod places;
pub mod rao;
mod ratio_test;
mod shuffled;
mod traces;

pub use fit::Fit;
pub use model::{FittedModel, RandomTerm};
pub use panel::SignFlips;
pub use pearson::{Family, FittedRow};
pub use ratio_test::RatioTest;
pub use shuffled::{ResidualNull, shuffled_test};
