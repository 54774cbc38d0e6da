//! Weights files.

pub mod columns;
