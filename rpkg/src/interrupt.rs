//! Ctrl-C and the progress line. Only R's own thread comes here.
#![allow(unsafe_code)]

use std::cell::RefCell;
use std::ffi::{CString, c_int, c_void};
use std::ptr::null_mut;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use extendr_api::prelude::*;
use extendr_ffi::R_NilValue;
use moranspec_engine::Run;

use crate::allocation::{Object, R_tryCatchError};

/// Work that ends sooner than this shows no progress.
const QUIET_START: Duration = Duration::from_millis(700);
const LINE_WIDTH: usize = 40;

static HAS_PROGRESS_LINE: AtomicBool = AtomicBool::new(false);

thread_local! {
    /// R's own message, once its time limit has stopped a run. Other packages recognise it by its words.
    static TIME_OUT: RefCell<Option<String>> = const { RefCell::new(None) };
}

unsafe extern "C" {
    fn R_CheckUserInterrupt();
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

/// R's message, if it was its time limit that stopped the last run. Asking resets it.
pub fn take_time_out() -> Option<String> {
    TIME_OUT.take()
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
        // SAFETY: R keeps the condition alive while its handler runs.
        let fields = unsafe { Robj::from_sexp(condition.cast()) }.as_list();
        let message = fields.and_then(|fields| Some(fields.elt(0).ok()?.as_str()?.to_owned()));
        TIME_OUT.set(Some(message.unwrap_or_else(|| "reached a time limit".into())));
        condition
    }
    extern "C" fn guarded_check(_: *mut c_void) {
        // SAFETY: as above.
        unsafe { R_tryCatchError(check, null_mut(), note_error, null_mut()) };
    }
    // SAFETY: on R's thread; `R_ToplevelExec` catches the jump of an interrupt and answers false.
    let has_jumped = unsafe { R_ToplevelExec(guarded_check, null_mut()) == 0 };
    has_jumped || TIME_OUT.with_borrow(Option::is_some)
}

fn overwrite_line(text: &str) {
    let line = CString::new(format!("\r{text:LINE_WIDTH$}\r")).unwrap_or_default();
    // SAFETY: on R's thread, with a fixed format and a terminated string.
    unsafe { extendr_ffi::REprintf(c"%s".as_ptr(), line.as_ptr()) }
}
