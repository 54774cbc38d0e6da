//! QEMU's RISC-V `virt` board, with a 16550 UART.

use core::arch::asm;

use super::Register;

const DATA: Register<u8> = Register::at(0x1000_0000);
const LINE_STATUS: Register<u8> = Register::at(0x1000_0005);
const FINISHER: Register<u32> = Register::at(0x10_0000);

pub fn start() {}

#[inline(never)]
pub fn send(byte: u8) {
    while LINE_STATUS.get() & 0x20 == 0 {}
    DATA.set(byte);
}

#[inline(never)]
pub fn receive() -> u8 {
    while LINE_STATUS.get() & 1 == 0 {}
    DATA.get()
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

pub fn exit(code: u8) -> ! {
    loop {
        FINISHER.set(if code == 0 { 0x5555 } else { u32::from(code) << 16 | 0x3333 });
    }
}
