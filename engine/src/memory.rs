//! Refuses a request that cannot fit, because a failed allocation would end the whole process.

use crate::{Error, Result};

/// Requests below this many bytes are not worth asking the system about.
const SMALL: f64 = 1e8;

/// Fails unless about `bytes` are free. `purpose` starts the message.
pub fn require(bytes: f64, purpose: &'static str) -> Result<()> {
    let can_reserve = || Vec::<u8>::new().try_reserve_exact(bytes as usize).is_ok();
    if bytes < SMALL || (available().is_none_or(|free| bytes <= free) && can_reserve()) {
        return Ok(());
    }
    Err(Error::Memory { purpose, bytes })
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
