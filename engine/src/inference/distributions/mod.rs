//! Null distributions that are known by a formula, or by their first moments.

pub mod alias;
pub mod counts;
mod gamma;
pub mod mantel;
pub mod pearson;
pub mod quadratic;
pub mod ratio;
