//! The command, end to end.

mod calibrate;
mod decode;
mod logs;
mod make;
mod manual;
#[cfg(target_os = "linux")]
mod memory;
#[cfg(unix)]
mod outputs;
mod pictures;
#[cfg(unix)]
mod port;
mod wiring;

use std::{
    fs,
    io::Write,
    process::{Child, Command, Stdio},
};

use serde_json::Value;
use tempfile::TempDir;

/// A folder to run the command in, with a Manchester disc of 360 positions as `wheel.toml`.
struct Bench(TempDir);

struct Ran {
    status: i32,
    out: String,
    err: String,
}

impl Bench {
    fn new() -> Self {
        let bench = Self(TempDir::new().unwrap());
        bench.write("wheel.toml", include_str!("../frozen/disc-1.toml"));
        bench
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), content).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }

    fn spawn(&self, line: &str) -> Child {
        let mut command = Command::new(env!("CARGO_BIN_EXE_onetrack"));
        // As in a shell, single quotes make one argument.
        for (part, is_quoted) in line.split('\'').zip([false, true].into_iter().cycle()) {
            if is_quoted {
                command.arg(part)
            } else {
                command.args(part.split_whitespace())
            };
        }
        command.current_dir(self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    }

    fn feed(&self, line: &str, input: &[u8]) -> Ran {
        let mut child = self.spawn(line);
        let mut stdin = child.stdin.take().unwrap();
        let output = std::thread::scope(|scope| {
            scope.spawn(move || stdin.write_all(input));
            child.wait_with_output().unwrap()
        });
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        Ran {
            status: output.status.code().unwrap(),
            out: text(&output.stdout),
            err: text(&output.stderr),
        }
    }

    fn run(&self, line: &str) -> Ran {
        self.feed(line, b"")
    }

    fn ok(&self, line: &str) -> String {
        let ran = self.run(line);
        assert_eq!(ran.status, 0, "{line}: {}", ran.err);
        ran.out
    }

    /// One field of each object that `decode` prints; null where it has none.
    fn field(&self, arguments: &str, name: &str) -> Vec<Value> {
        field(&self.run(&format!("decode {arguments} --json")).out, name)
    }

    /// The window of `wheel.toml` at an index.
    fn window(&self, index: u32, length: u32) -> String {
        self.ok(&format!("sequence wheel.toml --start {index} --count {length}")).trim().into()
    }
}

fn field(lines: &str, name: &str) -> Vec<Value> {
    lines.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()[name].clone()).collect()
}
