//! `onetrack sequence` and `onetrack next`.

use std::{
    io::{self, IsTerminal, Write},
    path::PathBuf,
};

use anyhow::{Result, bail};
use onetrack::{Decoder, Pattern, sequence::ShiftRule};

use crate::{
    files, progress,
    values::{self, Family},
};

const CHUNK: usize = 1 << 16;
/// More than this is printed only if asked for, or into a pipe, which can be closed.
const MAX_UNASKED: u128 = 1 << 32;

/// Print a De Bruijn sequence, or the symbols of a track
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  onetrack sequence -k 3 -n 2\n  onetrack sequence wheel.toml --start 90 --count 9"
)]
pub(crate) struct Args {
    /// A track file or firmware blob
    #[arg(required_unless_present = "n", conflicts_with = "n")]
    track: Option<PathBuf>,
    /// The order: how many symbols identify a position
    #[arg(short, long = "order", value_name = "N")]
    n: Option<usize>,
    #[command(flatten)]
    family: Family,
    /// The index of the first symbol
    #[arg(long, default_value_t = 0, value_name = "I")]
    start: u64,
    /// How many symbols, going round the seam if need be [default: to the end]
    #[arg(long, value_name = "C")]
    count: Option<u64>,
}

/// Apply the shift rule: print the window that follows a window, of any order
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  onetrack next 0110\n  onetrack next -k 26 --prefer min --back 1,0,0,0"
)]
pub(crate) struct NextArgs {
    /// Digits, or numbers with commas between for an alphabet above 10
    window: String,
    #[command(flatten)]
    family: Family,
    /// Step backward
    #[arg(long)]
    back: bool,
    /// How many windows to print
    #[arg(long, default_value_t = 1, value_name = "C")]
    count: u64,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let pattern = match (&args.track, args.n) {
        (Some(path), _) => {
            args.family.forbid().and_then(|()| files::read_track(path))?.pattern().clone()
        }
        (None, n) => Pattern::from(Decoder::counting(args.family.sequence(n.unwrap_or_default())?)),
    };
    let Some(after) = pattern.last_index().checked_sub(args.start) else {
        bail!("--start must be at most {}, the last index", pattern.last_index());
    };
    let to_end = u128::from(after) + 1;
    let mut left = args.count.map_or(to_end, u128::from);
    if left > to_end && !pattern.is_closed() {
        bail!("the strip has only {to_end} symbols from there; use a smaller --count");
    }
    if args.count.is_none() && left > MAX_UNASKED && !stdout_is_pipe() {
        bail!("that is {left} symbols; say how many you want with --count");
    }

    let (mut symbols, mut out, mut text) =
        (pattern.symbols_from(args.start).map(Some), io::stdout().lock(), vec![]);
    progress::measure("printing", u64::try_from(left).ok(), |bar| {
        while left > 0 {
            let count = left.min(CHUNK as u128) as usize;
            left -= count as u128;
            text.clear();
            values::write_symbols(symbols.by_ref().take(count), pattern.alphabet(), &mut text);
            text.extend((left > 0 && pattern.alphabet() > 10).then_some(b','));
            out.write_all(&text)?;
            bar.inc(count as u64);
        }
        Ok(writeln!(out)?)
    })
}

pub(crate) fn run_next(args: &NextArgs) -> Result<()> {
    let (k, mut out) = (args.family.k(), io::stdout().lock());
    let rule = ShiftRule::new(k, args.family.prefer())?;
    let mut window = files::symbols(&args.window, Some(k))?;
    for _ in 0..args.count {
        if args.back {
            window.insert(0, rule.previous(&window)?);
            window.pop();
        } else {
            window.push(rule.next(&window)?);
            window.remove(0);
        }
        let mut text = vec![];
        values::write_symbols(window.iter().copied().map(Some), k, &mut text);
        text.push(b'\n');
        out.write_all(&text)?;
    }
    Ok(())
}

fn stdout_is_pipe() -> bool {
    !io::stdout().is_terminal()
        && !std::fs::metadata("/dev/stdout").is_ok_and(|stdout| stdout.is_file())
}
