//! What the example programs share: a board, a serial console and a stack gauge.
#![no_std]

pub mod board;
pub mod console;
pub mod stack;

#[cfg(target_arch = "arm")]
pub use cortex_m_rt::entry;
#[cfg(target_arch = "riscv32")]
pub use riscv_rt::entry;

/// Calls a function that exists nowhere, so a program that could panic fails to link.
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    unsafe extern "C" {
        safe fn firmware_can_panic() -> !;
    }
    firmware_can_panic()
}

/// Starts the board, runs `program`, reports the stack it took, and exits with its error code.
pub fn run(program: impl FnOnce() -> Result<(), moranspec_core::Error>) -> ! {
    board::start();
    stack::paint();
    let code = apart(program).map_or_else(|error| error.code(), |()| 0);
    console::Line::new("exit").count("stack", stack::deepest());
    board::exit(code)
}

/// Keeps the program's variables out of the frame that paints, so that they are painted too.
#[inline(never)]
fn apart<R>(program: impl FnOnce() -> R) -> R {
    program()
}
