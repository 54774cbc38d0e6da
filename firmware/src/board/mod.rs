//! The UART, the instruction counter and the way out, for each board that QEMU emulates.

#[cfg(target_arch = "arm")]
mod cortex_m;
#[cfg_attr(board = "mps2", path = "mps2.rs")]
#[cfg_attr(board = "microbit", path = "microbit.rs")]
#[cfg_attr(board = "virt", path = "virt.rs")]
mod this;

pub use this::{exit, instructions_in, receive, send, stack_pointer, start};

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
