//! Prints a schedule of the demand in a file, or with no argument of the paper's worked example.
//!
//! `cargo run -p fw-decomp --features io,report --example schedule -- [FILE [HORIZON]]`
//!
//! The amounts are in the units of the horizon, which is by default the shortest that fits.

use fw_decomp::io::Reader;
use fw_decomp::report::Report;
use fw_decomp::{BoxError, Decomposer};

fn main() -> std::process::ExitCode {
    run().map_or_else(
        |error| {
            eprintln!("error: {error}");
            std::process::ExitCode::FAILURE
        },
        |()| std::process::ExitCode::SUCCESS,
    )
}

fn run() -> Result<(), BoxError> {
    let mut arguments = std::env::args().skip(1);
    let table = match arguments.next() {
        Some(path) => std::fs::read(&path).map_err(|error| format!("{path}: {error}"))?,
        None => include_bytes!("six-sites.csv").to_vec(),
    };
    let loaded = Reader::new().read_demand(&table[..])?;
    eprintln!("read: {}", loaded.summary);

    let mut decomposer = Decomposer::new();
    let demand = match arguments.next() {
        Some(horizon) => loaded.value.with_horizon(horizon.parse()?)?,
        None => decomposer.fit_horizon(loaded.value)?,
    };
    let schedule = decomposer.run(&demand)?;
    print!("{}", Report::new(&demand, &schedule)?.text());
    Ok(())
}
