//! Scores and spectra computed inside a sensor network, by sums that merge up a routing tree.
//!
//! | to learn | use | bytes a message |
//! |---|---|---|
//! | I and c with their p-values | [`RoundSummary`] | 51 |
//! | how well the network is connected, and how high I can go | [`Node`] and [`Survey`] | 11 to 35 |
//!
//! The radio and the tree are the caller's. [`Summary`] opens stored messages of version 1.

mod link;
mod node;
mod round;
mod search;
mod steps;
mod summary;
mod survey;
mod tridiagonal;

pub use link::Link;
pub use node::{MAX_NEIGHBOURS, Node};
pub use round::{Coverage, ROUND_BYTES, RoundSummary};
pub use steps::{ORDER_BYTES, SUMS_BYTES, VALUE_BYTES};
pub use summary::{MESSAGE_BYTES, Summary};
pub use survey::{Progress, Spectrum, Survey};
