//! BBC micro:bit: a Cortex-M0 with 16 KB of RAM, an nRF51 UART and a 16 MHz clock.

pub use super::cortex_m::{semihost, stack_pointer};
use super::{Register, cortex_m};

const START_SENDER: Register<u32> = Register::at(0x4000_2008);
const HAS_SENT: Register<u32> = Register::at(0x4000_211c);
const ENABLE: Register<u32> = Register::at(0x4000_2500);
const TO_SEND: Register<u32> = Register::at(0x4000_251c);

pub fn start() {
    cortex_m::start_systick();
    ENABLE.set(4);
    START_SENDER.set(1);
}

#[inline(never)]
pub fn send(byte: u8) {
    HAS_SENT.set(0);
    TO_SEND.set(byte.into());
    while HAS_SENT.get() == 0 {}
}

pub fn instructions_in(work: impl FnOnce()) -> u32 {
    cortex_m::ticks_in(work) * 125 / 256
}
