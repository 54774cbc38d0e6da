//! The distribution of `e'Ae / e'e` for independent normal `e`, such as Moran's I of residuals.
//!
//! It depends only on the eigenvalues γ of A. The ratio reaches `c` when `Σ (γ - c) χ²` is not
//! negative, a sum whose cumulant function is `K(s) = -½ Σ ln(1 - 2s(γ - c))`.

mod exact;
mod rank_two;
mod saddlepoint;
mod spectrum;

pub use exact::{LogTail, exact_tail};
pub use rank_two::RankTwo;
pub use saddlepoint::{Saddlepoint, saddlepoint};
pub use spectrum::{Eigenvalue, RatioShape};
