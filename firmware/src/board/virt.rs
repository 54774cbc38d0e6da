//! QEMU's RISC-V `virt` board, with a 16550 UART.

use core::arch::asm;

use super::Register;

const DATA: Register<u8> = Register::at(0x1000_0000);
const LINE_STATUS: Register<u8> = Register::at(0x1000_0005);

pub fn start() {}

#[inline(never)]
pub fn send(byte: u8) {
    while LINE_STATUS.get() & 0x20 == 0 {}
    DATA.set(byte);
}

pub fn instructions_in(work: impl FnOnce()) -> u32 {
    let retired = || {
        let count: u32;
        // SAFETY: reads one counter.
        unsafe { asm!("csrr {}, minstret", out(reg) count) };
        count
    };
    let before = retired();
    work();
    retired().wrapping_sub(before)
}

#[inline(always)]
pub fn stack_pointer() -> usize {
    let pointer;
    // SAFETY: reads one register.
    unsafe { asm!("mv {}, sp", out(reg) pointer) };
    pointer
}

/// Asks the emulator for an `operation`.
///
/// # Safety
/// The `arguments` are those of the operation.
#[inline(always)]
pub unsafe fn semihost(operation: usize, arguments: &[usize]) -> usize {
    let result;
    // SAFETY: the emulator knows the call by these three full-width instructions within one page, and
    // touches only the memory that the arguments name.
    unsafe {
        asm!(
            ".balign 16",
            ".option push",
            ".option norvc",
            "slli zero, zero, 0x1f",
            "ebreak",
            "srai zero, zero, 7",
            ".option pop",
            inout("a0") operation => result,
            in("a1") arguments.as_ptr(),
        );
    }
    result
}
