//! A presence sensor as a whole: one task reads the camera and runs the detector, and another acts on
//! its reports. What it learns goes to flash, so that it sees at once after a reset.
//!
//! On a real board, `board` and `camera` give way to your HAL. Nothing in this file is simulated, except
//! that it resets itself once and then ends, to show both starts.
#![no_std]
#![no_main]

mod board;
mod camera;

use cortex_m_semihosting::hprintln;
use embassy_executor::Spawner;
use embassy_sync::blocking_mutex::raw::ThreadModeRawMutex;
use embassy_sync::channel::Channel;
use embassy_time::{Duration, Ticker, Timer};
use mlx9064x::Mlx90640Driver;
use moranspec_core::detector::{Detector, Health, Pixel, Report, Settings};
use panic_semihosting as _;
use static_cell::{ConstStaticCell, StaticCell};

const ROWS: usize = 24;
const COLUMNS: usize = 32;
const CELLS: usize = ROWS * COLUMNS;
const CAMERA_ADDRESS: u8 = 0x33;
const SETTINGS: Settings = Settings::new(1e-5).persistence(3, 4);

type Watcher = Detector<&'static mut [Pixel; CELLS]>;

// All three are zeroed at start-up, so they take no flash and never pass over the stack.
static PIXELS: ConstStaticCell<[Pixel; CELLS]> = ConstStaticCell::new([Pixel::NEW; CELLS]);
static FRAME: ConstStaticCell<[f32; CELLS]> = ConstStaticCell::new([0.0; CELLS]);
static DETECTOR: StaticCell<Watcher> = StaticCell::new();
static REPORTS: Channel<ThreadModeRawMutex, Report, 2> = Channel::new();

#[embassy_executor::main]
async fn main(spawner: Spawner) {
    let board::Board { bus, flash } = board::start();
    let detector = Detector::new(ROWS, COLUMNS, SETTINGS, PIXELS.take()).expect("the settings are in range");
    let detector = DETECTOR.init(detector);
    let is_restored = detector.restore(flash.contents()).is_ok();
    hprintln!("{}", if is_restored { "Restored." } else { "Nothing is saved, so learning begins." });
    spawner.spawn(watch(bus, flash, detector).expect("it is spawned once"));
    spawner.spawn(announce().expect("it is spawned once"));
    if is_restored {
        Timer::after_secs(16).await;
        board::exit();
    }
}

/// Gives the detector each frame, and saves what it has learnt whenever learning ends.
#[embassy_executor::task]
async fn watch(bus: camera::Bus, mut flash: board::Flash, detector: &'static mut Watcher) {
    let mut camera = Mlx90640Driver::new(bus, CAMERA_ADDRESS).expect("the camera answers");
    let frame = FRAME.take();
    let mut ticker = Ticker::every(Duration::from_hz(8));
    let mut was_learning = false;
    loop {
        ticker.next().await;
        // Each reading renews half of the pixels, so the first frame is half zeros and has no data.
        match camera.generate_image_if_ready(frame) {
            Ok(true) => {}
            Ok(false) => continue,
            Err(_) => {
                hprintln!("The bus failed.");
                continue;
            }
        }
        let report = detector.update(frame).expect("the frame has its length");
        REPORTS.send(report).await;
        if was_learning && !report.is_learning && report.health == Health::Fine {
            let bytes = save(detector, &mut flash);
            Timer::after_secs(1).await;
            hprintln!("Saved {} bytes.", bytes);
            board::reset();
        }
        was_learning |= report.is_learning;
    }
}

fn save(detector: &Watcher, flash: &mut board::Flash) -> usize {
    let mut page = [0; board::PAGE];
    let mut saved = 0;
    while let Ok(length @ 1..) = detector.save_part(saved, &mut page) {
        flash.write(saved, &page[..length]);
        saved += length;
    }
    saved
}

/// Says what has changed.
#[embassy_executor::task]
async fn announce() {
    let mut health = None;
    let mut was_occupied = false;
    loop {
        let report = REPORTS.receive().await;
        if health.replace(report.health) != Some(report.health) {
            hprintln!("{:?}", report.health);
        }
        // A detector that cannot see has no spots, which does not make the room empty.
        if report.health == Health::Fine && report.hot.is_some() != was_occupied {
            was_occupied = report.hot.is_some();
            match report.hot.map(|spot| spot.place) {
                Some(place) => hprintln!("Someone is at row {}, column {}.", place.row, place.column),
                None => hprintln!("The room is empty."),
            }
        }
    }
}
