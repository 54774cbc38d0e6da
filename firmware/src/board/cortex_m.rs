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

/// QEMU's UART can stall unless a timer is running.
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

/// Ends the emulation with `code`, by the semihosting call SYS_EXIT_EXTENDED.
pub fn exit(code: u8) -> ! {
    let reason = [0x2_0026, u32::from(code)];
    // SAFETY: the emulator reads the two words and does not return.
    unsafe { asm!("bkpt 0xab", in("r0") 0x20, in("r1") reason.as_ptr(), options(noreturn)) }
}
