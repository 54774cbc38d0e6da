//! Weights files: GAL, GWT, KWT, ArcGIS SWM, Matrix Market and tables of links.

mod collector;
pub mod columns;
mod geoda;
mod market;
mod read;
mod swm;
mod table;
mod text;
pub mod write;

pub use collector::Parsed;
pub use read::{parse, read};
