//! The detector on simulated and recorded scenes. With `--nocapture` it prints the rates that it found.

mod mishaps;
mod recordings;
mod saved;
mod scene;
mod spots;
