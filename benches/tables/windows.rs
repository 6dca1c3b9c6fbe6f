//! Windows against the bit error rate.

use onetrack::{Design, Follower, Locator, Shape, simulate::Simulator};

use crate::Score;

const FRAMES: u32 = 200_000;
const RATES: [f64; 4] = [0.0, 0.001, 0.01, 0.05];

pub(crate) fn against_error_rate() {
    let track = Design::new(Shape::disc(100.0, 8.0)).positions(4096).unwrap();
    let (pattern, n) = (track.pattern(), track.pattern().order());
    println!(
        "| Window | {} |\n|---|---|---|---|---|",
        RATES.map(|rate| format!("{}% misread", 100.0 * rate)).join(" | ")
    );
    for (blocks, follows) in
        [(1, false), (2, false), (3, false), (4, false), (6, false), (1, true), (2, true)]
    {
        let cell = |rate| {
            let (mut simulator, mut follower, mut score) =
                (Simulator::new(&track, 1), Follower::new(pattern, 3), Score::default());
            let mut position = 0.0;
            for frame in 0..FRAMES {
                position =
                    (position + 0.8 + 2.0 * (f64::from(frame) / 700.0).sin()).rem_euclid(4096.0);
                let window = simulator.misread(
                    pattern.symbols_from(position as u64).take(blocks * n),
                    rate,
                    0.0,
                );
                let result = if follows {
                    follower.follow(&window)
                } else {
                    Locator::new(pattern).locate(&window)
                };
                score.add(&track, result, position.floor());
            }
            let wrong = score.percent(score.wrong);
            format!(
                "{:.2} / {:.2} / {wrong:.3}",
                score.placed(),
                (100.0 - score.placed() - wrong).abs()
            )
        };
        println!(
            "| {}{} | {} |",
            blocks * n,
            if follows { ", followed" } else { "" },
            RATES.map(cell).join(" | ")
        );
    }
}
