//! Input, output, the instruction counter and the way out, for each board that QEMU emulates.
//!
//! Output goes to the UART. Input comes by semihosting, since an emulated UART takes each byte from
//! another thread, which on a loaded machine waits for the scheduler every time.

#[cfg(target_arch = "arm")]
mod cortex_m;
#[cfg_attr(board = "mps2", path = "mps2.rs")]
#[cfg_attr(board = "microbit", path = "microbit.rs")]
#[cfg_attr(board = "virt", path = "virt.rs")]
mod this;

use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use this::semihost;
pub use this::{instructions_in, send, stack_pointer};

const SYS_OPEN: usize = 0x01;
const SYS_READ: usize = 0x06;
const SYS_EXIT_EXTENDED: usize = 0x20;

/// The emulator's handle of its standard input.
static INPUT: AtomicUsize = AtomicUsize::new(0);

/// Starts the board's devices, and opens the input.
pub fn start() {
    this::start();
    // SAFETY: the name of the console, the mode for reading, and the length of the name.
    INPUT.store(unsafe { semihost(SYS_OPEN, &[c":tt".as_ptr() as usize, 0, 3]) }, Relaxed);
}

/// The next byte of input. At its end that is `Q`, on which the examples quit.
#[inline(never)]
pub fn receive() -> u8 {
    let mut byte = b'Q';
    // SAFETY: the handle, and the address and length of a buffer that the emulator may write.
    unsafe { semihost(SYS_READ, &[INPUT.load(Relaxed), &raw mut byte as usize, 1]) };
    byte
}

/// Ends the emulation with `code`.
pub fn exit(code: u8) -> ! {
    const APPLICATION_EXIT: usize = 0x2_0026;
    loop {
        // SAFETY: the reason and the code.
        unsafe { semihost(SYS_EXIT_EXTENDED, &[APPLICATION_EXIT, code.into()]) };
    }
}

/// A device register of type `T`.
struct Register<T>(*mut T);

impl<T> Register<T> {
    const fn at(address: usize) -> Self {
        Self(address as *mut T)
    }

    fn get(&self) -> T {
        // SAFETY: every address in this module is a register of the board being built for.
        unsafe { self.0.read_volatile() }
    }

    fn set(&self, value: T) {
        // SAFETY: as above.
        unsafe { self.0.write_volatile(value) }
    }
}
