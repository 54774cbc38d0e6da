//! Refuses a request that cannot fit, because a failed allocation would end the whole process.
//!
//! Every call first asks for [`room`] for its vectors and lists of links, and then [`require`]s each larger
//! piece just before it is made. Both only try: nothing is held. They should come to less than twice what
//! the call really takes, or jobs that fit are refused.

use std::cell::Cell;

use crate::{Error, Result};

/// What any call may need beside that, for small vectors and the buffers of matrix products.
const MARGIN: f64 = 8e6;
/// Requests below this many bytes are within the margin, and not worth a system call.
const TINY: f64 = 1e5;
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

/// Kinds of work on weights, by the memory that they take without [`require`]-ing it.
#[derive(Clone, Copy, Debug)]
pub enum Work {
    /// A few vectors.
    Light,
    /// A few vectors, and one list of the links.
    Listed,
    /// Several copies of the weights.
    Ordinary,
    /// A record for each unit.
    Records,
}

impl Work {
    /// A bound on the bytes for a map of this size.
    pub fn bytes(self, units: usize, links: usize) -> f64 {
        let (per_unit, per_link) = match self {
            Self::Light => (48.0, 0.0),
            Self::Listed => (56.0, 26.0),
            Self::Ordinary => (140.0, 38.0),
            Self::Records => (380.0, 0.0),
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
    if room < TINY || (is_free(room) && can_grow(room)) {
        Ok(())
    } else {
        Err(Error::Memory { purpose: "This call", bytes: room + MARGIN })
    }
}

/// Fails unless about `bytes` are free. `purpose` starts the message.
pub fn require(bytes: f64, purpose: &'static str) -> Result<()> {
    let Asked { room, most } = ASKED.get();
    ASKED.set(Asked { room, most: most.max(bytes) });
    if bytes < TINY || (is_free(bytes) && can_grow(bytes + room)) {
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

/// Linux grants more than it has and kills the process later, so there the kernel is asked: for the
/// machine, and for the limit on the process's cgroup or an ancestor, which clusters and containers set.
#[cfg(target_os = "linux")]
fn is_free(bytes: f64) -> bool {
    /// Asking reads several files, which fewer bytes are not worth.
    const SMALL: f64 = 5e7;
    // The cgroup's own usage would count cached files, which the kernel gives up when it must.
    let available = || -> sys_lib::Result<u64> {
        let memory = sys_lib::mem::snapshot()?;
        Ok(memory.host_free.raw().min(memory.total.raw().saturating_sub(sys_lib::process::memory()?.raw())))
    };
    bytes < SMALL || available().map_or(true, |free| bytes <= free as f64)
}

#[cfg(not(target_os = "linux"))]
fn is_free(_bytes: f64) -> bool {
    true
}
