//! Local Moran (Anselin 1995) and local Geary (Anselin 2019): which unit is hot, cold or odd.

mod bound;
mod frame;
mod neighbourhood;
mod quadrant;
mod simulated;

pub use bound::chernoff_bound;
pub use frame::Frame;
pub use neighbourhood::{Neighbourhood, geary};
pub use quadrant::Quadrant;
pub use simulated::{Shape, Simulated};
