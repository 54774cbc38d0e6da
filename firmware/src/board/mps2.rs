//! MPS2 AN386: a Cortex-M4F with a CMSDK UART and a 25 MHz clock.

pub use super::cortex_m::{semihost, stack_pointer};
use super::{Register, cortex_m};

const DATA: Register<u32> = Register::at(0x4000_4000);
const STATE: Register<u32> = Register::at(0x4000_4004);
const CONTROL: Register<u32> = Register::at(0x4000_4008);
const BAUD_DIVIDER: Register<u32> = Register::at(0x4000_4010);

pub fn start() {
    cortex_m::start_systick();
    BAUD_DIVIDER.set(16);
    CONTROL.set(1);
}

#[inline(never)]
pub fn send(byte: u8) {
    while STATE.get() & 1 != 0 {}
    DATA.set(byte.into());
}

pub fn instructions_in(work: impl FnOnce()) -> u32 {
    cortex_m::ticks_in(work) * 40 / 128
}
