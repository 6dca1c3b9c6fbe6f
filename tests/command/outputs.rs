//! No command loses a user's file, or leaves a partial one.

use std::{
    fs::{self, Permissions},
    os::unix::{
        fs::{FileTypeExt, PermissionsExt, symlink},
        process::ExitStatusExt,
    },
    process::Command,
    thread,
    time::Duration,
};

use rustix::process::{Pid, Signal, kill_process};

use crate::Bench;

/// Runs a line of shell in which `onetrack` is the command, for its status and standard error.
fn shell(bench: &Bench, line: &str) -> (i32, String) {
    let script = format!("onetrack() {{ \"$0\" \"$@\"; }}; {line}");
    let mut command = Command::new("sh");
    command.args(["-c", &script, env!("CARGO_BIN_EXE_onetrack")]).current_dir(bench.0.path());
    let output = command.output().unwrap();
    (output.status.code().unwrap(), String::from_utf8(output.stderr).unwrap())
}

fn names(bench: &Bench) -> Vec<String> {
    let entries = fs::read_dir(bench.0.path()).unwrap();
    let mut names: Vec<_> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn no_output_replaces_an_input_a_track_or_a_read_only_file() {
    let bench = Bench::new();
    let at = |name| bench.0.path().join(name);
    bench.ok("simulate wheel.toml --size 320x240 -o shot1.png");
    bench.ok("simulate wheel.toml -o run.log");
    bench.ok("export wheel.toml -o wheel.bin");
    bench.write("own.txt", "1110100");
    bench.write("notes.toml", [b"# notes\n".repeat(9000), bench.read("wheel.toml")].concat());
    symlink("shot1.png", at("soft.png")).unwrap();
    fs::hard_link(at("run.log"), at("hard.svg")).unwrap();
    bench.write("locked-outline.gbr", "kept");
    fs::set_permissions(at("locked-outline.gbr"), Permissions::from_mode(0o444)).unwrap();

    let contents = || names(&bench).iter().map(|name| bench.read(name)).collect::<Vec<_>>();
    let before = contents();
    for (line, cause) in [
        ("decode wheel.toml shot1.png --overlay shot1.png", "is an input"),
        ("decode wheel.toml shot1.png --overlay 'shot{}.png'", "is an input"),
        ("decode wheel.toml shot1.png --plot soft.png", "is an input"),
        ("decode wheel.toml run.log shot1.png --plot ./shot1.png", "is an input"),
        ("decode wheel.toml --overlay shot1.png < soft.png", "is an input"),
        ("decode wheel.toml run.log --plot hard.svg", "is an input"),
        ("decode wheel.toml run.log >> hard.svg", "is an input"),
        ("decode wheel.toml shot1.png --overlay a.png --plot ./a.png", "two outputs"),
        ("design disc --diameter 30 --symbols own.txt -o own.txt --force", "is an input"),
        ("export wheel.bin -o wheel.bin", "is an input"),
        ("export wheel.toml --format svg -o /dev/stdout >> wheel.toml", "is an input"),
        ("export wheel.toml --format svg -o notes.toml", "is a track"),
        ("export wheel.toml -o locked.gbr", "read-only"),
        ("simulate wheel.toml -o new.log --truth notes.toml", "is a track"),
        ("simulate wheel.toml -o new.log --truth ./new.log", "two outputs"),
        ("simulate wheel.toml -o new/", "folder"),
    ] {
        let (status, said) = shell(&bench, &format!("onetrack {line}"));
        assert!(status == 2 && said.contains(cause), "{line}: {said}");
        assert!(contents() == before, "{line}");
    }
}

#[test]
fn a_descriptor_is_added_to() {
    let bench = Bench::new();
    let frames = bench.ok("simulate wheel.toml --frames 3 -o -");
    for (name, opening) in
        [("/dev/stdout", ">>"), ("/dev/stdout", ">"), ("/dev/stderr", "2>"), ("/dev/fd/3", "3>>")]
    {
        bench.write("app.log", "");
        let number = opening.strip_suffix(">>").or(opening.strip_suffix('>')).unwrap();
        let echo = format!("echo line >&{}", if number.is_empty() { "1" } else { number });
        let command = format!("onetrack simulate wheel.toml --frames 3 -o {name}");
        shell(&bench, &format!("{{ {echo}; {command}; {echo}; }} {opening} app.log"));
        assert_eq!(bench.read("app.log"), format!("line\n{frames}line\n").as_bytes(), "{name}");
    }
}

#[test]
fn a_pipe_stays_one_and_gets_no_sibling() {
    let bench = Bench::new();
    let line = "mkfifo a.gbr; cat a.gbr > got & onetrack export wheel.toml -o a.gbr && wait";
    assert_eq!(shell(&bench, line).0, 0);
    assert!(bench.read("got").ends_with(b"M02*\n"));
    assert!(bench.0.path().join("a.gbr").metadata().unwrap().file_type().is_fifo());
    assert_eq!(names(&bench), ["a.gbr", "got", "wheel.toml"]);
}

#[test]
fn a_link_stays_one_even_to_a_file_not_yet_there() {
    let bench = Bench::new();
    symlink("real.svg", bench.0.path().join("link.svg")).unwrap();
    bench.ok("export wheel.toml -o link.svg");
    assert!(bench.0.path().join("link.svg").is_symlink());
    assert!(bench.read("real.svg").starts_with(b"<?xml"));
}

#[test]
fn an_interruption_leaves_the_old_file_and_no_other() {
    let bench = Bench::new();
    bench.write("long.y4m", "kept");
    for signal in [Signal::INT, Signal::TERM] {
        let mut child = bench.spawn("simulate wheel.toml --frames 5000 -o long.y4m");
        while names(&bench).len() == 2 {
            assert!(child.try_wait().unwrap().is_none());
            thread::sleep(Duration::from_millis(5));
        }
        kill_process(Pid::from_child(&child), signal).unwrap();
        assert_eq!(child.wait().unwrap().signal(), Some(signal.as_raw()));
        assert_eq!(names(&bench), ["long.y4m", "wheel.toml"]);
        assert_eq!(bench.read("long.y4m"), b"kept");
    }
}

#[test]
fn no_log_is_written_under_the_name_of_a_video() {
    let bench = Bench::new();
    let ran = bench.run("simulate wheel.toml -o clip.mp4");
    assert!(ran.status == 2 && ran.err.contains(".y4m"), "{}", ran.err);
    assert_eq!(names(&bench), ["wheel.toml"]);
}
