//! The threads, progress and cancellation of one call.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::{Mutex, PoisonError, mpsc};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use super::{Methods, Solver, abandoned, memory};
use crate::{Error, Result};

const POLL_INTERVAL: Duration = Duration::from_millis(50);
/// Jobs of fewer elementary steps than this finish before a thread would start to help.
const PARALLEL_COST: f64 = 4e6;
/// A job waits for abandoned ones of up to this many times its cost, and starts beside larger ones.
const SIMILAR_COST: f64 = 8.0;

/// The threads, progress and cancellation of one call.
///
/// Each call starts its own threads, because a global pool would not survive a fork.
pub struct Run {
    /// The methods that it must use, and those that it did.
    pub methods: Methods,
    threads: usize,
    watcher: Box<dyn Fn(f64) -> bool + Sync>,
    home: ThreadId,
    last_poll: Mutex<Instant>,
    progress: AtomicU64,
    /// The shares of the whole at which the current stage starts and ends.
    stage: Mutex<[f64; 2]>,
    is_stopped: AtomicBool,
}

impl Run {
    /// A run on at most `threads` threads, or on all cores if that is 0.
    pub fn new(threads: usize) -> Self {
        Self::watched(threads, |_| true)
    }

    /// A run that calls `watcher`, on this thread only, with the share of the current job that
    /// is done. It stops when the watcher answers false.
    pub fn watched(threads: usize, watcher: impl Fn(f64) -> bool + Sync + 'static) -> Self {
        Self {
            methods: Methods::default(),
            threads,
            watcher: Box::new(watcher),
            home: thread::current().id(),
            last_poll: Mutex::new(Instant::now()),
            progress: AtomicU64::new(0),
            stage: Mutex::new([0.0, 1.0]),
            is_stopped: AtomicBool::new(false),
        }
    }

    /// The same run, with the methods of these `names` in place of the quickest.
    pub fn forcing(self, names: &[&str]) -> Self {
        Self { methods: Methods::forcing(names), ..self }
    }

    /// Fails if the run was stopped. Long loops call it, from any thread.
    pub fn check(&self) -> Result<()> {
        if thread::current().id() == self.home
            && let Ok(mut last_poll) = self.last_poll.lock()
            && last_poll.elapsed() >= POLL_INTERVAL
        {
            *last_poll = Instant::now();
            let [start, end] = *self.stage.lock().unwrap_or_else(PoisonError::into_inner);
            if !(self.watcher)(start + (end - start) * f64::from_bits(self.progress.load(Relaxed))) {
                self.is_stopped.store(true, Relaxed);
            }
        }
        if self.is_stopped.load(Relaxed) { Err(Error::Interrupted) } else { Ok(()) }
    }

    /// Says that the work reported from now on is the part from `start` to `end` of a longer job.
    pub fn enter_stage(&self, start: f64, end: f64) {
        *self.stage.lock().unwrap_or_else(PoisonError::into_inner) = [start, end];
        self.progress.store(0, Relaxed);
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
        let results = Mutex::new((0..count).map(|_| None).collect::<Vec<Option<Result<R>>>>());
        self.on_threads(self.helpers(count, cost), &|| {
            let mut scratch = scratch();
            loop {
                let block = next.fetch_add(1, Relaxed);
                if block >= count {
                    return;
                }
                let result =
                    self.report(block as f64 / count as f64).and_then(|()| work(&mut scratch, block));
                if result.is_err() {
                    next.store(count, Relaxed);
                }
                results.lock().unwrap_or_else(PoisonError::into_inner)[block] = Some(result);
            }
        })?;
        // Blocks are taken in order, so those that were left out come after an error.
        results.into_inner().unwrap_or_else(PoisonError::into_inner).into_iter().flatten().collect()
    }

    /// Runs `work` on this thread, and on as many of the `helpers` as the system grants. It is not
    /// generic, so that each caller of [`blocks`](Self::blocks) adds little code.
    fn on_threads(&self, helpers: usize, work: &(dyn Fn() + Sync)) -> Result<()> {
        if helpers == 0 {
            work();
            return Ok(());
        }
        thread::scope(|scope| {
            let (sender, receiver) = mpsc::channel::<()>();
            for sender in vec![sender; helpers] {
                let help = move || {
                    work();
                    drop(sender);
                };
                drop(thread::Builder::new().spawn_scoped(scope, help));
            }
            work();
            self.wait_for(&receiver).and_then(|_| self.check())
        })
    }

    /// Runs library code that cannot be interrupted on a thread of its own. If the run is stopped,
    /// the call returns at once and that thread finishes unobserved. A job of like size then waits for
    /// it, so that abandoned work cannot pile up.
    pub fn detached<R: Send + 'static>(
        &self,
        cost: f64,
        work: impl FnOnce() -> R + Send + 'static,
    ) -> Result<R> {
        if cost < PARALLEL_COST {
            return Ok(work());
        }
        while abandoned::is_running(SIMILAR_COST * cost) {
            thread::sleep(POLL_INTERVAL);
            self.check()?;
        }
        if memory::threads_that_fit(1) == 0 {
            return Ok(work());
        }
        let (sender, receiver) = mpsc::channel();
        let thread = thread::Builder::new().spawn(move || drop(sender.send(work())));
        let thread = thread.map_err(|_| Error::Solver(Solver::Thread))?;
        let found = self.wait_for(&receiver).inspect_err(|_| abandoned::add(thread, cost))?;
        found.ok_or(Error::Solver(Solver::Thread))
    }

    /// Watches for an interrupt until `receiver` gets a value, or every sender is gone.
    fn wait_for<R>(&self, receiver: &mpsc::Receiver<R>) -> Result<Option<R>> {
        loop {
            match receiver.recv_timeout(POLL_INTERVAL) {
                Err(mpsc::RecvTimeoutError::Timeout) => self.check()?,
                received => return Ok(received.ok()),
            }
        }
    }

    /// The number of threads beside the caller's own that the job is worth.
    fn helpers(&self, count: usize, cost: f64) -> usize {
        if count < 2 || cost < PARALLEL_COST {
            return 0;
        }
        let threads = match self.threads {
            0 => thread::available_parallelism().map_or(1, usize::from),
            threads => threads,
        };
        memory::threads_that_fit(threads.min(count) - 1)
    }
}
