//! Progress on a terminal, for work that turns out to be long.

use std::{
    io::{self, IsTerminal},
    sync::mpsc::{self, RecvTimeoutError},
    thread,
    time::Duration,
};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

/// Quicker work shows nothing.
const PATIENCE: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(100);

/// Shows a spinner while `work` runs.
pub(crate) fn spin<T>(doing: &'static str, work: impl FnOnce() -> T) -> T {
    show(doing, None, true, |_| work())
}

/// Shows how much of `total` is done, unless the work's own output fills the terminal.
pub(crate) fn measure<T>(
    doing: &'static str,
    total: Option<u64>,
    work: impl FnOnce(&ProgressBar) -> T,
) -> T {
    show(doing, total, total.is_some() && !io::stdout().is_terminal(), work)
}

fn show<T>(
    doing: &'static str,
    total: Option<u64>,
    wanted: bool,
    work: impl FnOnce(&ProgressBar) -> T,
) -> T {
    let bar =
        ProgressBar::with_draw_target(total, ProgressDrawTarget::hidden()).with_message(doing);
    if !(wanted && io::stderr().is_terminal()) {
        return work(&bar);
    }
    let template = if total.is_some() {
        "{msg} {wide_bar} {percent}%, {eta} left"
    } else {
        "{spinner} {msg}, {elapsed}"
    };
    bar.set_style(ProgressStyle::with_template(template).expect("the template is valid"));
    thread::scope(|scope| {
        let (working, finished) = mpsc::channel::<()>();
        let bar = &bar;
        scope.spawn(move || {
            let waited = |time| finished.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
            if waited(PATIENCE) {
                bar.set_draw_target(ProgressDrawTarget::stderr());
                while waited(TICK) {
                    bar.tick();
                }
            }
            bar.finish_and_clear();
        });
        let result = work(bar);
        drop(working);
        result
    })
}
