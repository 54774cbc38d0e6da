use core::arch::asm;

use super::Register;

const CONTROL: Register<u32> = Register::at(0xe000_e010);
const RELOAD: Register<u32> = Register::at(0xe000_e014);
const CURRENT: Register<u32> = Register::at(0xe000_e018);
const COUNTER_MASK: u32 = 0x00ff_ffff;

unsafe extern "C" {
    fn DefaultHandler();
}

/// Both boards have 32 interrupts, where the runtime would otherwise provide for 240.
#[unsafe(no_mangle)]
#[unsafe(link_section = ".vector_table.interrupts")]
static __INTERRUPTS: [unsafe extern "C" fn(); 32] = [DefaultHandler; 32];

/// Starts the timer that counts instructions.
pub fn start_systick() {
    RELOAD.set(COUNTER_MASK);
    CURRENT.set(0);
    CONTROL.set(0b101);
}

/// SysTick ticks during `work`. With `-icount shift=7` an instruction takes 128 ns.
pub fn ticks_in(work: impl FnOnce()) -> u32 {
    let before = CURRENT.get();
    work();
    before.wrapping_sub(CURRENT.get()) & COUNTER_MASK
}

/// The current stack pointer.
#[inline(always)]
pub fn stack_pointer() -> usize {
    let pointer;
    // SAFETY: reads one register.
    unsafe { asm!("mov {}, sp", out(reg) pointer) };
    pointer
}

/// Asks the emulator for an `operation`.
///
/// # Safety
/// The `arguments` are those of the operation.
#[inline(always)]
pub unsafe fn semihost(operation: usize, arguments: &[usize]) -> usize {
    let result;
    // SAFETY: the emulator touches only the memory that the arguments name.
    unsafe { asm!("bkpt 0xab", inout("r0") operation => result, in("r1") arguments.as_ptr()) };
    result
}
