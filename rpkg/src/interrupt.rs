//! Ctrl-C and the progress line. Only R's own thread comes here.
#![allow(unsafe_code)]

use std::ffi::{CString, c_int, c_void};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use moranspec_engine::Run;

/// Work that ends sooner than this shows no progress.
const QUIET_START: Duration = Duration::from_millis(700);
const LINE_WIDTH: usize = 40;

static HAS_PROGRESS_LINE: AtomicBool = AtomicBool::new(false);

unsafe extern "C" {
    fn R_CheckUserInterrupt();
    fn R_ToplevelExec(function: extern "C" fn(*mut c_void), data: *mut c_void) -> c_int;
}

pub fn watched_run(threads: usize, shows_progress: bool) -> Run {
    let start = Instant::now();
    Run::watched(threads, move |share| {
        if shows_progress && start.elapsed() > QUIET_START {
            HAS_PROGRESS_LINE.store(true, Relaxed);
            overwrite_line(&format!(
                "moranspec: {:3.0}% after {} s",
                100.0 * share,
                start.elapsed().as_secs()
            ));
        }
        !is_interrupted()
    })
}

pub fn clear_progress() {
    if HAS_PROGRESS_LINE.swap(false, Relaxed) {
        overwrite_line("");
    }
}

fn is_interrupted() -> bool {
    extern "C" fn check(_: *mut c_void) {
        // SAFETY: on R's thread, and the jump that an interrupt causes crosses no Rust destructor.
        unsafe { R_CheckUserInterrupt() }
    }
    // SAFETY: on R's thread; `R_ToplevelExec` catches the jump and answers false.
    unsafe { R_ToplevelExec(check, std::ptr::null_mut()) == 0 }
}

fn overwrite_line(text: &str) {
    let line = CString::new(format!("\r{text:LINE_WIDTH$}\r")).unwrap_or_default();
    // SAFETY: on R's thread, with a fixed format and a terminated string.
    unsafe { extendr_ffi::REprintf(c"%s".as_ptr(), line.as_ptr()) }
}
