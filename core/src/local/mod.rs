//! Local Moran (Anselin 1995) and local Geary (Anselin 2019): which unit is hot, cold or odd.

mod frame;
mod neighbourhood;
mod quadrant;

pub use frame::Frame;
pub use neighbourhood::{Neighbourhood, geary};
pub use quadrant::Quadrant;
