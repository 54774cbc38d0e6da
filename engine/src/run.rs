use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, mpsc};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use crate::error::Solver;
use crate::{Error, Result};

const POLL_INTERVAL: Duration = Duration::from_millis(50);
/// Jobs of fewer elementary steps than this finish before a thread would start to help.
const PARALLEL_COST: f64 = 4e6;

/// The threads, progress and cancellation of one call.
///
/// Each call builds its own pool, because a global one would not survive a fork.
pub struct Run {
    threads: usize,
    watcher: Box<dyn Fn(f64) -> bool + Sync>,
    home: ThreadId,
    last_poll: Mutex<Instant>,
    progress: AtomicU64,
    is_stopped: AtomicBool,
}

impl Run {
    /// A run on at most `threads` threads, or on all cores if that is 0.
    pub fn new(threads: usize) -> Self {
        Self::watched(threads, |_| true)
    }

    /// A run that calls `watcher`, on this thread only, with the share of the current stage that
    /// is done. It stops when the watcher answers false.
    pub fn watched(threads: usize, watcher: impl Fn(f64) -> bool + Sync + 'static) -> Self {
        Self {
            threads,
            watcher: Box::new(watcher),
            home: thread::current().id(),
            last_poll: Mutex::new(Instant::now()),
            progress: AtomicU64::new(0),
            is_stopped: AtomicBool::new(false),
        }
    }

    /// Fails if the run was stopped. Long loops call it, from any thread.
    pub fn check(&self) -> Result<()> {
        if thread::current().id() == self.home
            && let Ok(mut last_poll) = self.last_poll.lock()
            && last_poll.elapsed() >= POLL_INTERVAL
        {
            *last_poll = Instant::now();
            if !(self.watcher)(f64::from_bits(self.progress.load(Relaxed))) {
                self.is_stopped.store(true, Relaxed);
            }
        }
        if self.is_stopped.load(Relaxed) { Err(Error::Interrupted) } else { Ok(()) }
    }

    /// Records the `share` of the work that is done, and then [`check`](Self::check)s.
    pub fn report(&self, share: f64) -> Result<()> {
        self.progress.store(share.clamp(0.0, 1.0).to_bits(), Relaxed);
        self.check()
    }

    /// Computes `work(scratch, block)` for each of `count` blocks, and returns the results in
    /// order. `cost` is the rough number of elementary steps in all.
    ///
    /// A result must not depend on what earlier blocks left in the scratch.
    pub fn blocks<S, R: Send>(
        &self,
        count: usize,
        cost: f64,
        scratch: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, usize) -> Result<R> + Sync,
    ) -> Result<Vec<R>> {
        let next = AtomicUsize::new(0);
        let drain = || {
            let mut scratch = scratch();
            let mut results = Vec::new();
            loop {
                let block = next.fetch_add(1, Relaxed);
                if block >= count {
                    return results;
                }
                let result =
                    self.report(block as f64 / count as f64).and_then(|()| work(&mut scratch, block));
                if result.is_err() {
                    next.store(count, Relaxed);
                }
                results.push((block, result));
            }
        };
        let Some(pool) = self.helpers(count, cost) else {
            return drain().into_iter().map(|(_, result)| result).collect();
        };
        let (sender, receiver) = mpsc::channel();
        let mut results = pool.in_place_scope(|scope| {
            for _ in 0..pool.current_num_threads() {
                let sender = sender.clone();
                let drain = &drain;
                scope.spawn(move |_| drop(sender.send(drain())));
            }
            drop(sender);
            let mut results = drain();
            while let Ok(Some(more)) = self.wait_for(&receiver) {
                results.extend(more);
            }
            results
        });
        self.check()?;
        results.sort_unstable_by_key(|&(block, _)| block);
        results.into_iter().map(|(_, result)| result).collect()
    }

    /// Runs library code that cannot be interrupted on a thread of its own. If the run is stopped,
    /// the call returns at once and that thread finishes unobserved.
    pub fn detached<R: Send + 'static>(
        &self,
        cost: f64,
        work: impl FnOnce() -> R + Send + 'static,
    ) -> Result<R> {
        if cost < PARALLEL_COST {
            return Ok(work());
        }
        let failed = || Error::Solver(Solver::Thread);
        let (sender, receiver) = mpsc::channel();
        thread::Builder::new().spawn(move || drop(sender.send(work()))).map_err(|_| failed())?;
        self.wait_for(&receiver)?.ok_or_else(failed)
    }

    fn wait_for<R>(&self, receiver: &mpsc::Receiver<R>) -> Result<Option<R>> {
        loop {
            match receiver.recv_timeout(POLL_INTERVAL) {
                Err(mpsc::RecvTimeoutError::Timeout) => self.check()?,
                outcome => return Ok(outcome.ok()),
            }
        }
    }

    /// Threads beside the caller's own, if the job is worth them and the system grants them.
    fn helpers(&self, count: usize, cost: f64) -> Option<rayon::ThreadPool> {
        if count < 2 || cost < PARALLEL_COST {
            return None;
        }
        let threads = match self.threads {
            0 => thread::available_parallelism().map_or(1, usize::from),
            threads => threads,
        };
        let helpers = Some(threads.min(count) - 1).filter(|&helpers| helpers > 0)?;
        rayon::ThreadPoolBuilder::new().num_threads(helpers).build().ok()
    }
}
