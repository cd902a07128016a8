//! The `trapmat` command.

mod commands;
mod console;
#[cfg(not(all(feature = "audit", feature = "fields", feature = "lstsq", feature = "svd")))]
#[allow(dead_code, reason = "each missing feature uses a part")]
mod features;
mod flags;
#[cfg(any(feature = "audit", feature = "fields"))]
mod integers;
mod stream;

use std::num::NonZeroUsize;
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::Parser;
use rayon::{ThreadPool, ThreadPoolBuilder};
use trapmat::{Backend, KeyError, Options};
use trapmat_files::Format;

use console::{is_closed_pipe, say};

#[global_allocator]
static ALLOCATOR: trapmat_files::ExitWhenFull = trapmat_files::ExitWhenFull;

/// Trapdoored matrices: they look random, and multiply a vector in near-linear time.
///
/// An input holds one vector a row. It is a file, a folder of parts, or - for standard input. Real
/// output is f32 for f32 or f16 input, else f64. Finite-field files hold integers.
///
/// The exit status is 0, 1 for a detection by `audit`, or 2 for an error.
/// TRAPMAT_BACKEND=portable|avx2|avx512|neon forces an instruction set.
#[derive(Parser)]
#[command(name = "trapmat", version, after_help = formats())]
struct Arguments {
    #[command(subcommand)]
    command: commands::Command,
    /// The most threads to use [default: one for each core]
    #[arg(long, global = true, value_name = "N", display_order = 100)]
    threads: Option<NonZeroUsize>,
    /// The most memory for a matrix or a buffer: bytes, or a number with K, M, G or T
    #[arg(long, global = true, value_name = "SIZE", display_order = 101)]
    #[arg(default_value = "16G", value_parser = parse_size)]
    max_memory: u64,
}

/// The end of `--help`, from the table of formats.
fn formats() -> String {
    let line = |format: Format| format!("  .{:<12} {}\n", format.name(), format.about());
    let all: String = Format::all().map(line).collect();
    format!("Formats:\n{all}  Any of them may be inside .gz or .zst.")
}

/// Units are powers of 1024, however they are spelled.
fn parse_size(text: &str) -> Result<u64, String> {
    let lower = text.trim().to_ascii_lowercase();
    let digits = lower.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let unit = &lower[digits.len()..];
    let unit = unit.strip_suffix("ib").or(unit.strip_suffix('b')).unwrap_or(unit);
    let power = ["", "k", "m", "g", "t"].iter().position(|&known| known == unit);
    match (digits.trim().parse::<f64>(), power) {
        (Ok(number), Some(power)) if number > 0.0 => {
            Ok((number * (1_u64 << (10 * power)) as f64) as u64)
        }
        _ => Err("expected a size such as 500M or 1.5G".into()),
    }
}

fn run(arguments: Arguments) -> Result<ExitCode> {
    let options =
        Options::new().with_max_memory(arguments.max_memory).with_backend(Backend::detect()?);
    trapmat_files::clean_up_on_signals();
    thread_pool(arguments.threads)?.install(|| arguments.command.run(&options))
}

/// As many threads as were asked for, or only this one if the system starts no others.
fn thread_pool(asked: Option<NonZeroUsize>) -> Result<ThreadPool> {
    // More threads than cores only cost memory, and thousands take minutes to start.
    let capped =
        |asked: NonZeroUsize| asked.min(std::thread::available_parallelism().unwrap_or(asked));
    let count = asked.map_or(0, |asked| capped(asked).get());
    let alone = || ThreadPoolBuilder::new().num_threads(1).use_current_thread().build();
    let pool = match count {
        1 => alone(),
        _ => ThreadPoolBuilder::new()
            .num_threads(count)
            .stack_size(8 << 20)
            .build()
            .or_else(|_| alone()),
    };
    pool.context("cannot start the threads")
}

/// The flag or the feature that lifts a refusal of the library.
fn remedy(error: &anyhow::Error) -> &'static str {
    let library = match error.downcast_ref().map(trapmat_files::Error::root) {
        Some(trapmat_files::Error::Library(error)) => Some(error),
        _ => error.downcast_ref(),
    };
    match (library, error.downcast_ref()) {
        (Some(trapmat::Error::Memory { .. }), _) => "; see --max-memory",
        (_, Some(KeyError::Feature(_))) => "; build the command with `--features fields`",
        _ => "",
    }
}

fn main() -> ExitCode {
    run(Arguments::parse()).unwrap_or_else(|error| {
        if is_closed_pipe(&error) {
            return ExitCode::SUCCESS;
        }
        say(format_args!("error: {error:#}{}", remedy(&error)));
        ExitCode::from(2)
    })
}

#[cfg(test)]
mod tests {
    use super::parse_size;

    #[test]
    fn sizes_take_common_spellings() {
        let sizes =
            ["1000", "2k", "500M", "1.5 GiB", "1TB", "7b"].map(|text| parse_size(text).unwrap());
        assert_eq!(sizes, [1000, 2048, 500 << 20, 3 << 29, 1 << 40, 7]);
        assert!(
            ["", "G", "-1", "0", "nan", "inf", "1X", "1,5G"]
                .iter()
                .all(|text| parse_size(text).is_err())
        );
    }
}
