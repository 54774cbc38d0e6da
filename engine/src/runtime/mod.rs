//! What every computation needs: threads, memory, random numbers, vector instructions and errors.

mod abandoned;
pub mod error;
pub mod memory;
pub mod methods;
pub mod random;
pub mod run;
pub mod simd;
