//! Repository chores, run as `cargo xtask COMMAND`.

mod bench;
mod compat;
mod depth;
mod dist;
mod figures;
mod fuzz;
mod header;
mod machines;
mod plot;
mod report;
mod shell;
mod toolchains;
mod workspace;

use anyhow::Result;
use clap::Parser;

/// Repository chores
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Time each family beside its peers, and print one table
    Bench(bench::Arguments),
    /// Build the book into target/book; needs mdbook
    Book,
    /// Check that the API keeps all that the last release had; needs cargo-semver-checks
    Compat(compat::Arguments),
    /// Search for the deepest walks that can be detected, and redraw the book's figures of that
    Depth,
    /// Build what a release ships into target/dist, and try each part; publishes nothing
    Dist(dist::Arguments),
    /// Write the C header from the source of trapmat-c
    Header,
    /// Fuzz the readers of files and the keys; needs a C++ compiler, and Python with SciPy and pyarrow
    Fuzz(fuzz::Arguments),
    /// Test on emulated older CPUs and on ARM, under valgrind, and with other toolchains
    Machines(machines::Arguments),
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::Bench(arguments) => bench::run(&arguments),
        Task::Compat(arguments) => compat::run(&arguments),
        Task::Depth => depth::run(),
        Task::Dist(arguments) => dist::run(&arguments),
        Task::Header => header::run(),
        Task::Fuzz(arguments) => fuzz::run_all(&arguments),
        Task::Machines(arguments) => machines::run(&arguments),
        Task::Book => shell::run(shell::command("mdbook").args(["build", "docs"])),
    }
}
