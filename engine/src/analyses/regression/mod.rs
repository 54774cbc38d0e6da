//! Spatial lag, error and Durbin regression. docs/regression.md has the method, and its notation.
//!
//! With `A = I - rho W`, a lag model is `Ay = Zb + e` and an error model `A(y - Zb) = e`. Z holds the
//! regressors and the lags of some. `G = WA⁻¹`, F is Z or AZ, and M is the projection off F's columns.
//! Case weights scale the rows of all these, and `CWC⁻¹` then stands for W.

mod design;
mod determinant;
mod estimate;
mod fit;
mod impacts;
mod leverage;
mod model;
mod predict;
mod probes;
mod products;
mod root;
mod system;
mod variance;

pub use fit::fit;
pub use model::{Dependence, Effect, Estimator, Impact, Regression, Sample};
pub use predict::predict;
