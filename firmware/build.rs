//! Chooses the board's memory map, and the exported layout that `stations` includes.

use std::{env, fs, path::PathBuf};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let board = match env::var("TARGET")?.as_str() {
        "thumbv7em-none-eabihf" => "mps2",
        "thumbv6m-none-eabi" => "microbit",
        "riscv32imac-unknown-none-elf" => "virt",
        other => return Err(format!("no board is set up for {other}").into()),
    };
    let output = PathBuf::from(env::var("OUT_DIR")?);
    let layout = env::var("LAYOUT").unwrap_or("fixtures/saved_v1.rs".into());
    fs::copy(format!("memory/{board}.x"), output.join("memory.x"))?;
    // No interrupt has a handler of its own.
    fs::write(output.join("device.x"), "")?;
    fs::copy(&layout, output.join("layout.rs"))?;
    println!(
        "cargo::rerun-if-env-changed=LAYOUT\ncargo::rerun-if-changed={layout}\ncargo::rerun-if-changed=memory"
    );
    println!("cargo::rustc-check-cfg=cfg(board, values(\"mps2\", \"microbit\", \"virt\"))");
    println!("cargo::rustc-cfg=board=\"{board}\"\ncargo::rustc-link-search={}", output.display());
    if board == "virt" {
        println!("cargo::rustc-link-arg=-Tmemory.x");
    }
    println!("cargo::rustc-link-arg=-Tlink.x");
    Ok(())
}
