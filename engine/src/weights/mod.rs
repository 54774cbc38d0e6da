//! Prepared weights: a graph of base weights and the style that is applied to it.

mod prepared;
mod style;

pub use prepared::{Description, PreparedWeights};
pub use style::Style;
