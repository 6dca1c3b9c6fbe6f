//! Time against memory for one window, with the worst case beside the mean.

use std::{hint::black_box, time::Instant};

use onetrack::{Decoder, Sequence};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub(crate) fn time_against_memory() {
    println!("| n | Method | Table | Mean, ns | Worst, ns |\n|---|---|---|---|---|");
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for (n, budget) in [
        (10, 256),
        (12, 512),
        (16, 1 << 10),
        (16, 4 << 10),
        (20, 32 << 10),
        (24, 256 << 10),
        (24, 2 << 20),
    ]
    .into_iter()
    .chain([10, 16, 24, 32, 48, 64].map(|n| (n, 0)))
    {
        let decoder = Decoder::with_budget(Sequence::binary(n).unwrap(), budget);
        let last = decoder.sequence().last_index();
        let words: Vec<u64> = (0..1 << 16).map(|_| rng.random::<u64>() & last).collect();
        let mean = nanoseconds(&decoder, &words);

        // Stepping is longest just before a checkpoint, and near the end, where few words are
        // necklaces.
        let spacing = decoder.checkpoints().map_or(1, |checkpoints| checkpoints.spacing());
        let before_checkpoints =
            (1..=last / spacing).rev().take(2000).map(|i| (i * spacing).saturating_sub(n as u64));
        let hard = before_checkpoints
            .map(|index| decoder.packed_at(index).unwrap())
            .chain(words.iter().copied().take(2000));
        let worst = hard.map(|word| nanoseconds(&decoder, &[word; 16])).fold(mean, f64::max);

        let (method, size) = decoder
            .checkpoints()
            .map_or(("counting", 0), |checkpoints| ("checkpoints", checkpoints.size()));
        println!("| {n} | {method} | {:.2} KiB | {mean:.0} | {worst:.0} |", size as f64 / 1024.0);
    }
}

/// The least time of several runs, with each window made to wait for the result before it, as in
/// a control loop.
fn nanoseconds(decoder: &Decoder, words: &[u64]) -> f64 {
    let run =
        |_| {
            let (start, nothing) = (Instant::now(), black_box(0));
            black_box(words.iter().fold(0, |index, &word| {
                decoder.index_of_packed(word | (index & nothing)).unwrap()
            }));
            start.elapsed().as_secs_f64() * 1e9 / words.len() as f64
        };
    (0..9).map(run).fold(f64::MAX, f64::min)
}
