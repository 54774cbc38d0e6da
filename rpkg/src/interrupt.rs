//! Ctrl-C and the progress line. Only R's own thread comes here.
#![allow(unsafe_code)]

use std::ffi::{CString, c_int, c_void};
use std::ptr::null_mut;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use extendr_ffi::R_NilValue;
use moranspec_engine::Run;

/// Work that ends sooner than this shows no progress.
const QUIET_START: Duration = Duration::from_millis(700);
const LINE_WIDTH: usize = 40;

static HAS_PROGRESS_LINE: AtomicBool = AtomicBool::new(false);
static HAS_TIMED_OUT: AtomicBool = AtomicBool::new(false);

/// An R value that is only passed along.
type Object = *mut c_void;

unsafe extern "C" {
    fn R_CheckUserInterrupt();
    fn R_tryCatchError(
        body: extern "C" fn(*mut c_void) -> Object,
        body_data: *mut c_void,
        handler: extern "C" fn(Object, *mut c_void) -> Object,
        handler_data: *mut c_void,
    ) -> Object;
    fn R_ToplevelExec(function: extern "C" fn(*mut c_void), data: *mut c_void) -> c_int;
}

/// A run that Ctrl-C stops.
pub fn quiet_run(threads: usize) -> Run {
    Run::watched(threads, |_| !is_interrupted())
}

/// The same, with a progress line.
pub fn run_with_progress(threads: usize) -> Run {
    let start = Instant::now();
    Run::watched(threads, move |share| {
        if start.elapsed() > QUIET_START {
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

/// Whether it was R's time limit that stopped the last run. Asking resets it.
pub fn take_time_out() -> bool {
    HAS_TIMED_OUT.swap(false, Relaxed)
}

/// R's check for an interrupt also raises the error of `setTimeLimit()`, so both are caught.
fn is_interrupted() -> bool {
    extern "C" fn check(_: *mut c_void) -> Object {
        // SAFETY: on R's thread, and the jump that it may cause crosses no Rust destructor.
        unsafe {
            R_CheckUserInterrupt();
            R_NilValue.cast()
        }
    }
    extern "C" fn note_error(condition: Object, _: *mut c_void) -> Object {
        HAS_TIMED_OUT.store(true, Relaxed);
        condition
    }
    extern "C" fn guarded_check(_: *mut c_void) {
        // SAFETY: as above.
        unsafe { R_tryCatchError(check, null_mut(), note_error, null_mut()) };
    }
    // SAFETY: on R's thread; `R_ToplevelExec` catches the jump of an interrupt and answers false.
    let has_jumped = unsafe { R_ToplevelExec(guarded_check, null_mut()) == 0 };
    has_jumped || HAS_TIMED_OUT.load(Relaxed)
}

fn overwrite_line(text: &str) {
    let line = CString::new(format!("\r{text:LINE_WIDTH$}\r")).unwrap_or_default();
    // SAFETY: on R's thread, with a fixed format and a terminated string.
    unsafe { extendr_ffi::REprintf(c"%s".as_ptr(), line.as_ptr()) }
}
