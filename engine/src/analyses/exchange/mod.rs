//! Exchange matrices, their modes, and the tests of Bavaud (2013).

pub mod build;
mod formulas;
mod modes;
mod resample;
mod scores;
mod test;
mod weighted;

pub use formulas::{Scores, SizeTrend};
pub use modes::{Decomposed, decompose, eigenvalues};
pub use resample::{Moved, Resampling, Scheme};
pub use scores::{Exchange, WeightedScores};
pub use test::{ModesTest, modes_test};
