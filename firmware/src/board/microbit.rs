//! BBC micro:bit: a Cortex-M0 with 16 KB of RAM, an nRF51 UART and a 16 MHz clock.

pub use super::cortex_m::{exit, stack_pointer};
use super::{Register, cortex_m};

const START_RECEIVER: Register<u32> = Register::at(0x4000_2000);
const START_SENDER: Register<u32> = Register::at(0x4000_2008);
const HAS_RECEIVED: Register<u32> = Register::at(0x4000_2108);
const HAS_SENT: Register<u32> = Register::at(0x4000_211c);
const ENABLE: Register<u32> = Register::at(0x4000_2500);
const RECEIVED: Register<u32> = Register::at(0x4000_2518);
const TO_SEND: Register<u32> = Register::at(0x4000_251c);

pub fn start() {
    cortex_m::start_systick();
    ENABLE.set(4);
    START_RECEIVER.set(1);
    START_SENDER.set(1);
}

#[inline(never)]
pub fn send(byte: u8) {
    HAS_SENT.set(0);
    TO_SEND.set(byte.into());
    while HAS_SENT.get() == 0 {}
}

#[inline(never)]
pub fn receive() -> u8 {
    while HAS_RECEIVED.get() == 0 {}
    HAS_RECEIVED.set(0);
    RECEIVED.get() as u8
}

pub fn instructions_in(work: impl FnOnce()) -> u32 {
    cortex_m::ticks_in(work) * 125 / 256
}
