//! Measures the stack by painting free memory and seeing how much was written over.

use crate::board::stack_pointer;

const PAINT: u32 = 0xdead_beef;

unsafe extern "C" {
    static mut __sheap: u32;
    static mut _stack_start: u32;
}

/// Paints from the end of the static data up to the stack pointer.
#[inline(always)]
pub fn paint() {
    for address in (&raw mut __sheap as usize..stack_pointer()).step_by(4) {
        // SAFETY: that memory is unused, since there is no heap and no interrupt.
        unsafe { (address as *mut u32).write_volatile(PAINT) };
    }
}

/// The most bytes of stack in use since [`paint`].
pub fn deepest() -> u32 {
    let top = &raw mut _stack_start as usize;
    // SAFETY: reads RAM between the static data and the top of the stack.
    let is_used = |&address: &usize| unsafe { (address as *const u32).read_volatile() } != PAINT;
    (top - (&raw mut __sheap as usize..top).step_by(4).find(is_used).unwrap_or(top)) as u32
}
