//! The tests of each folder of the engine, in one program so that they are linked once. Those of
//! private code stand at the foot of their files.

#[path = "../common/mod.rs"]
mod common;

mod analyses;
mod data;
mod inference;
mod linalg;
mod runtime;
mod statistics;
mod weights;
