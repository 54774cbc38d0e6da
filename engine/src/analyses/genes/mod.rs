//! Many variables, such as genes, tested against their sizes and covariates and on many scales.
//! docs/genes.md has the method.
//!
//! A variable's result depends on its own values and the map alone, as in any batch.

mod depth;
mod design;
mod hierarchy;
mod level;
mod log_linear;
mod moments;
mod panel;
mod passes;
mod schedule;

pub use depth::follow_totals;
pub use design::Exposure;
pub use schedule::{GeneJob, test};
