//! Threads that were left to finish library code after an interrupt.

use std::sync::{Mutex, PoisonError};
use std::thread::JoinHandle;

struct AbandonedJob {
    thread: JoinHandle<()>,
    cost: f64,
    /// A forked child inherits this list, but none of the threads.
    process: u32,
}

static JOBS: Mutex<Vec<AbandonedJob>> = Mutex::new(Vec::new());

pub fn add(thread: JoinHandle<()>, cost: f64) {
    let job = AbandonedJob { thread, cost, process: std::process::id() };
    JOBS.lock().unwrap_or_else(PoisonError::into_inner).push(job);
}

/// Whether one of at most this `cost` is still running.
pub fn is_running(cost: f64) -> bool {
    let mut jobs = JOBS.lock().unwrap_or_else(PoisonError::into_inner);
    let is_own = |job: &AbandonedJob| job.process == std::process::id();
    jobs.retain(|job| !(is_own(job) && job.thread.is_finished()));
    jobs.iter().any(|job| is_own(job) && job.cost <= cost)
}
