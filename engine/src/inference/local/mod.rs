//! Tests of each unit by a local statistic, whichever it is.
//!
//! `clusters.rs` makes a cluster map, and `table.rs` the table of a drop-in. Both see the statistic
//! as a [`LinearForm`]. Its null is summed in `exact/` or simulated in `draws/`, and `method.rs` says
//! which runs when.

mod clusters;
mod correction;
mod draws;
mod exact;
mod linear;
mod method;
mod plan;
mod pool;
mod shape;
mod statistic;
mod table;
mod tails;

pub use clusters::{ClusterMap, Effort, LocalNull, MapTest, cluster_map};
pub use correction::{Correction, Cutoff, least_p_value};
pub use draws::UnitDistributions;
pub use linear::{LinearForm, OwnLink, Term};
pub use plan::{Outputs, Plan, Replacement};
pub use shape::LagShape;
pub use statistic::{Affine, ClusterStatistic, Likeness, LocalStatistic, UnitTest};
pub use table::{Expectation, Inference, LocalTable, analyse};
