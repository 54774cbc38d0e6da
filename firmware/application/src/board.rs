//! What a HAL would give: a clock for Embassy, flash, and the camera's bus.

use core::cell::RefCell;
use core::sync::atomic::{AtomicU32, Ordering::Relaxed};
use core::task::Waker;

use cortex_m::peripheral::{SCB, syst::SystClkSource};
use cortex_m_semihosting::debug;
use critical_section::Mutex;
use embassy_time_driver::{Driver, TICK_HZ, time_driver_impl};
use embassy_time_queue_utils::Queue;

use crate::camera::Bus;

const CORE_HZ: u32 = 25_000_000;
/// The emulated board has no flash to write. This RAM lies outside the image, and outlasts a reset.
const STORAGE: *mut [u8; 32 * PAGE] = 0x2100_0000 as _;
pub const PAGE: usize = 256;

pub struct Board {
    pub bus: Bus,
    pub flash: Flash,
}

pub struct Flash(&'static mut [u8]);

impl Flash {
    pub fn contents(&self) -> &[u8] {
        self.0
    }

    pub fn write(&mut self, address: usize, page: &[u8]) {
        self.0[address..][..page.len()].copy_from_slice(page);
    }
}

pub fn start() -> Board {
    let mut systick = cortex_m::Peripherals::take().expect("the board is started once").SYST;
    systick.set_clock_source(SystClkSource::Core);
    systick.set_reload(CORE_HZ / TICK_HZ as u32 - 1);
    systick.enable_interrupt();
    systick.enable_counter();
    // SAFETY: nothing else uses that memory, and taking the peripherals shows that this runs once.
    Board { bus: Bus::new(), flash: Flash(unsafe { &mut *STORAGE }) }
}

pub fn reset() -> ! {
    SCB::sys_reset()
}

pub fn exit() {
    debug::exit(debug::EXIT_SUCCESS);
}

struct Clock {
    ticks: AtomicU32,
    timers: Mutex<RefCell<Queue>>,
}

time_driver_impl!(static CLOCK: Clock = Clock { ticks: AtomicU32::new(0), timers: Mutex::new(RefCell::new(Queue::new())) });

impl Driver for Clock {
    fn now(&self) -> u64 {
        self.ticks.load(Relaxed).into()
    }

    fn schedule_wake(&self, at: u64, waker: &Waker) {
        critical_section::with(|token| self.timers.borrow_ref_mut(token).schedule_wake(at, waker));
    }
}

#[cortex_m_rt::exception]
fn SysTick() {
    CLOCK.ticks.fetch_add(1, Relaxed);
    critical_section::with(|token| CLOCK.timers.borrow_ref_mut(token).next_expiration(CLOCK.now()));
}
