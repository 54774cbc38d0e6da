//! Weights files: GAL, GWT, KWT, ArcGIS SWM, Matrix Market, INLA graphs, square tables and tables
//! of links.

mod collector;
pub mod columns;
mod delimited;
mod geoda;
mod inla;
mod market;
mod read;
mod reading;
mod signature;
mod square;
mod swm;
mod table;
mod text;
pub mod write;

pub use collector::Parsed;
pub use read::{parse, read};
pub use reading::{Format, Reading};
