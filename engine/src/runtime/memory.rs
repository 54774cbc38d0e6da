//! Refuses a request that cannot fit, because a failed allocation would end the whole process.
//!
//! Every call first asks for [`room`] in proportion to its input, and then [`require`]s whatever
//! else its arguments size. Both only try: nothing is held.

use std::cell::Cell;

use crate::{Error, Result};

/// What any call may need beside that, for small vectors and the buffers of matrix products.
const MARGIN: f64 = 8e6;
/// Requests below this many bytes are within the margin, and not worth a system call.
const TINY: f64 = 1e5;
/// Those below this many are not worth asking the kernel about.
const SMALL: f64 = 1e8;
/// The addresses that a new thread takes for its stack and while it sets up its own heap.
const THREAD_BYTES: f64 = 140e6;

thread_local! {
    static ASKED: Cell<Asked> = const { Cell::new(Asked { room: 0.0, most: 0.0 }) };
}

/// What the current call has asked for.
#[derive(Clone, Copy)]
struct Asked {
    room: f64,
    /// The largest of its other requests.
    most: f64,
}

/// Kinds of work on weights, by the memory that they need.
#[derive(Clone, Copy, Debug)]
pub enum Work {
    /// A few vectors.
    Light,
    /// Several copies of the weights too.
    Ordinary,
    /// Many vectors side by side, or a record for each unit.
    Heavy,
}

impl Work {
    /// A bound on the bytes for a map of this size, with the result.
    pub fn bytes(self, units: usize, links: usize) -> f64 {
        let (per_unit, per_link) = match self {
            Self::Light => (64.0, 12.0),
            Self::Ordinary => (160.0, 72.0),
            Self::Heavy => (420.0, 72.0),
        };
        per_unit * units as f64 + per_link * links as f64
    }
}

/// Forgets what the last call asked for.
pub fn begin() {
    ASKED.set(Asked { room: 0.0, most: 0.0 });
}

/// Fails unless the process may grow by so many `bytes`, which bound what the call needs for its input.
/// Later requests come on top of them.
pub fn room(bytes: f64) -> Result<()> {
    let room = ASKED.get().room + bytes;
    ASKED.set(Asked { room, ..ASKED.get() });
    if room < TINY || can_grow(room) {
        Ok(())
    } else {
        Err(Error::Memory { purpose: "This call", bytes: room + MARGIN })
    }
}

/// Fails unless about `bytes` are free. `purpose` starts the message.
pub fn require(bytes: f64, purpose: &'static str) -> Result<()> {
    let Asked { room, most } = ASKED.get();
    ASKED.set(Asked { room, most: most.max(bytes) });
    let is_free = || bytes < SMALL || available().is_none_or(|free| bytes <= free);
    if bytes < TINY || (is_free() && can_grow(bytes + room)) {
        return Ok(());
    }
    Err(Error::Memory { purpose, bytes: bytes + room + MARGIN })
}

/// Makes room for `more` items in a vector whose final size is unknown, if there is memory for so many
/// times its new size.
#[inline]
pub(crate) fn grow<T>(items: &mut Vec<T>, more: usize, times: f64, purpose: &'static str) -> Result<()> {
    if items.len() + more > items.capacity() {
        let capacity = (items.len() + more).max(2 * items.capacity());
        require(times * (capacity * size_of::<T>()) as f64, purpose)?;
        items.reserve_exact(capacity - items.len());
    }
    Ok(())
}

/// How many of the `wanted` further threads there is room for, if each needs as much as the first.
pub(crate) fn threads_that_fit(mut wanted: usize) -> usize {
    let Asked { room, most } = ASKED.get();
    while wanted > 0 && !can_grow_by_pieces(wanted + 1, room + most + THREAD_BYTES) {
        wanted /= 2;
    }
    wanted
}

fn can_grow(bytes: f64) -> bool {
    can_grow_by_pieces(1, bytes)
}

/// Only a cap on the process should refuse this. Linux also refuses any one piece that is larger than
/// the machine, so a bound that is generous is asked for in several.
fn can_grow_by_pieces(count: usize, bytes: f64) -> bool {
    const PIECE: f64 = 5e8;
    const MOST_PIECES: f64 = 4096.0;
    let total = count as f64 * bytes + MARGIN;
    let pieces = (total / PIECE).ceil().min(MOST_PIECES);
    let mut held = vec![Vec::<u8>::new(); pieces as usize];
    let fits = held.iter_mut().all(|piece| piece.try_reserve_exact((total / pieces) as usize).is_ok());
    // Without this, the compiler may drop allocations that are never used.
    std::hint::black_box(&held);
    fits
}

/// Linux grants more than it has and kills the process later, so there the kernel is asked.
fn available() -> Option<f64> {
    let read = |path| std::fs::read_to_string(path).ok();
    let info = read("/proc/meminfo")?;
    let line = info.lines().find_map(|line| line.strip_prefix("MemAvailable:"))?;
    let free = 1024.0 * line.trim().trim_end_matches(" kB").parse::<f64>().ok()?;
    let container_limit = read("/sys/fs/cgroup/memory.max").and_then(|text| text.trim().parse().ok());
    Some(free.min(container_limit.unwrap_or(free)))
}
