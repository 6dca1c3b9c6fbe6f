//! Runs the `console` examples of the README and the manual, and compares what they print.

use std::{fs, path::Path};

use crate::Bench;

#[test]
#[ignore = "a long sweep, which CI runs"]
fn the_examples_print_what_they_show() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let files = |folder| {
        fs::read_dir(root.join(folder))
            .unwrap()
            .map(|entry| entry.unwrap().path())
            .filter(|path| path.is_file())
    };
    let mut commands = 0;
    for page in files("docs")
        .filter(|path| path.extension().unwrap() == "md")
        .chain([root.join("README.md")])
    {
        let (bench, text) = (Bench::new(), fs::read_to_string(&page).unwrap());
        fs::create_dir(bench.0.path().join("examples")).unwrap();
        files("examples").for_each(|path| {
            _ = fs::copy(&path, bench.0.path().join(path.strip_prefix(root).unwrap())).unwrap()
        });

        let blocks =
            text.split("```console").skip(1).map(|block| block.split("```").next().unwrap());
        for (command, shown) in blocks
            .flat_map(|block| block.split("\n$ ").skip(1))
            .map(|example| example.split_once('\n').unwrap_or((example, "")))
        {
            let ran = bench.run(
                command
                    .trim_end()
                    .strip_prefix("onetrack ")
                    .or(command.strip_prefix("cargo run -q --release -- "))
                    .unwrap(),
            );
            let printed = ran.out + &ran.err;
            assert_eq!(ran.status, 0, "{command}\n{printed}");
            // A line of dots stands for any lines.
            let mut lines = printed.lines();
            for line in shown.lines().filter(|&line| line != "...") {
                assert!(
                    lines.any(|printed| printed == line),
                    "{}: {command}\nshows: {line}\nprints:\n{printed}",
                    page.display()
                );
            }
            commands += 1;
        }
    }
    assert!(commands > 10);
}
