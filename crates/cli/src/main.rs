//! The `fw-decomp` command: parses flags, boxes the parts, and prints.

mod commands;
mod failure;
mod hardware;
mod hints;
mod input;
mod lookup;
mod output;
mod plan;
mod progress;
mod sampling;
mod search;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use commands::{circuit, compare, cover, draw, generate, matching, sample, solve, verify};
use failure::{Failure, Outcome};

/// A large table is millions of small strings, which this allocator reads in two thirds of the time.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Splits a weighted graph into as few weighted matchings as possible.
#[derive(Debug, Parser)]
#[command(name = "fw-decomp", version, after_help = EXIT_STATUS)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// The seed from which every random choice follows
    #[arg(long, global = true, default_value_t = 0, help_heading = "General")]
    seed: u64,
    /// The number of threads [default: one per core]
    #[arg(long, global = true, value_parser = clap::value_parser!(u16).range(1..=1024), help_heading = "General")]
    threads: Option<u16>,
    /// Say which heuristics ran, and what each gained
    #[arg(long, short, global = true, help_heading = "General")]
    verbose: bool,
}

const EXIT_STATUS: &str = "Exit status: 0 the target was met; 3 it was not, and the best schedule \
is still printed; 2 bad input or usage; 1 a component failed.";

#[derive(Debug, Subcommand)]
enum Command {
    /// Find a schedule for a demand
    Solve(Box<solve::Args>),
    /// Serve at least all the demand in the least time, when each matching costs a delay
    Cover(Box<cover::Args>),
    /// Check a schedule or a cover against its demand
    Verify(verify::Args),
    /// Draw one term of a stored lottery, or with --quotas one allocation of a matrix, by --seed
    Draw(draw::Args),
    /// Show a demand and its schedule as one HTML file
    Report(commands::report::Args),
    /// Run several methods over the instances of a file
    Compare(compare::Args),
    /// Make a random demand
    Generate(generate::Args),
    /// Run one round of a sampler on the demand itself
    Sample(sample::Args),
    /// Find a maximum-weight matching; weights may be negative
    Match(matching::Args),
    /// Print the QAOA circuit as OpenQASM 3
    Circuit(circuit::Args),
}

fn run(Cli { command, seed, threads, verbose }: Cli) -> Result<Outcome, Failure> {
    if verbose {
        progress::show_log();
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.map_or(0, usize::from));
    pool.build().map_err(Failure::component)?.install(|| match command {
        Command::Solve(args) => solve::run(&args, seed),
        Command::Cover(args) => cover::run(&args, seed),
        Command::Verify(args) => verify::run(&args),
        Command::Draw(args) => draw::run(&args, seed),
        Command::Report(args) => commands::report::run(&args, seed),
        Command::Compare(args) => compare::run(&args, seed),
        Command::Generate(args) => generate::run(&args, seed),
        Command::Sample(args) => sample::run(&args, seed),
        Command::Match(args) => matching::run(&args),
        Command::Circuit(args) => circuit::run(&args, seed),
    })
}

fn main() -> ExitCode {
    match run(Cli::parse()) {
        Ok(Outcome::Met) => ExitCode::SUCCESS,
        Ok(Outcome::Missed) => ExitCode::from(3),
        Err(failure) => {
            output::tell(format!("error: {}", failure.message));
            ExitCode::from(failure.status)
        }
    }
}
