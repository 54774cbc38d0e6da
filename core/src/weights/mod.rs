//! Who neighbours whom, and how strongly.
//!
//! | kind | stores | suits |
//! |---|---|---|
//! | [`Stencil`] | nothing | a sensor array whose size is known when compiling |
//! | [`Grid`] | its shape | rook, queen or hexagonal cells, sized at run time |
//! | [`EdgeList`] | two entries a link | a network whose nodes join and leave |
//! | [`Csr`] | borrowed rows | any fixed layout, such as one exported from R |
//! | [`Dense`] | a borrowed matrix | weights between all pairs |
//!
//! [`Styled`] adds a coding style and a validity mask to any of them, and stores neither.

mod components;
mod csr;
mod dense;
mod edges;
mod grid;
pub(crate) mod rook;
mod rows;
mod stencil;
mod styled;

pub(crate) use components::Forest;
pub use components::components;
pub use csr::Csr;
pub use dense::Dense;
pub use edges::EdgeList;
pub use grid::{Contiguity, Grid};
pub use rows::{Weights, readings, units};
pub use stencil::Stencil;
pub use styled::{Style, Styled, metropolis_weight};
