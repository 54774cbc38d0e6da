//! Gives the linker the board's memory map.

use std::{env, fs, path::Path};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let output = env::var("OUT_DIR")?;
    fs::copy("../memory/mps2.x", Path::new(&output).join("memory.x"))?;
    println!("cargo::rerun-if-changed=../memory/mps2.x");
    println!("cargo::rustc-link-search={output}\ncargo::rustc-link-arg=-Tlink.x");
    Ok(())
}
