//! The `onetrack` command: arguments, files, ports and printing.

mod calibrate;
mod decode;
mod design;
mod export;
mod files;
mod info;
mod input;
mod interrupt;
mod method;
mod output;
mod progress;
mod sequence;
mod simulate;
mod terminal;
mod values;

use std::{
    io::{self, Write},
    process::ExitCode,
};

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};

const EXAMPLES: &str = "\
Examples:
  onetrack design disc --positions 360 --diameter 80 -o wheel.toml
  onetrack export wheel.toml -o wheel.svg
  onetrack decode wheel.toml -w 011010011
  onetrack decode wheel.toml photo.jpg

Lengths are in mm, or carry a unit: 2in, 500um.
Exit status: 0 on success, 1 if decode placed no frame, 2 for bad arguments or files.";

/// Single-track absolute encoders: design a track, export it, and turn what a sensor sees into a
/// position.
#[derive(Parser)]
#[command(name = "onetrack", version, after_help = EXAMPLES, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    #[command(subcommand)]
    Design(design::Args),
    Info(info::Args),
    Export(export::Args),
    Decode(Box<decode::Args>),
    Calibrate(Box<calibrate::Args>),
    Simulate(Box<simulate::Args>),
    Sequence(sequence::Args),
    Next(sequence::NextArgs),
    /// Print a shell's completion script
    #[command(after_help = "Example:\n  source <(onetrack completions bash)")]
    Completions {
        /// The shell to write for
        shell: clap_complete::Shell,
    },
}

fn main() -> ExitCode {
    let result = run(Cli::parse().command);
    interrupt::obey();
    match result {
        Ok(status) => status,
        // Whoever reads the output has had enough of it.
        Err(error) if output::is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            terminal::complain(error);
            ExitCode::from(2)
        }
    }
}

fn run(command: Command) -> Result<ExitCode> {
    match command {
        Command::Decode(args) => return decode::run(&args),
        Command::Calibrate(args) => calibrate::run(&args)?,
        Command::Design(args) => design::run(&args)?,
        Command::Info(args) => info::run(&args)?,
        Command::Export(args) => export::run(&args)?,
        Command::Simulate(args) => simulate::run(&args)?,
        Command::Sequence(args) => sequence::run(&args)?,
        Command::Next(args) => sequence::run_next(&args)?,
        Command::Completions { shell } => {
            let mut script = vec![];
            clap_complete::generate(shell, &mut Cli::command(), "onetrack", &mut script);
            io::stdout().write_all(&script)?;
        }
    }
    Ok(ExitCode::SUCCESS)
}
