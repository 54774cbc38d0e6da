//! Prints the seconds that faer alone takes to decompose a symmetric matrix of doubles in a file:
//! the yardstick for the modes test.

use std::time::Instant;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let bytes = std::fs::read(std::env::args().nth(1).ok_or("name a file")?)?;
    let entries: Vec<f64> = bytes.as_chunks().0.iter().copied().map(f64::from_ne_bytes).collect();
    let units = entries.len().isqrt();
    let matrix = faer::MatRef::from_column_major_slice(&entries, units, units);
    let start = Instant::now();
    std::hint::black_box(matrix.self_adjoint_eigen(faer::Side::Lower).map_err(|_| "no convergence")?);
    println!("{}", start.elapsed().as_secs_f64());
    Ok(())
}
