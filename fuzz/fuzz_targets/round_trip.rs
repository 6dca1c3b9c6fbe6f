//! Any window decodes to an index that has that window, by every method, and the shift rule agrees.
#![no_main]

use onetrack::{Decoder, Prefer, Sequence, sequence::ShiftRule};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [alphabet, budget, window @ ..] = data else { return };
    let k = if alphabet % 2 == 0 { 2 } else { u16::from(*alphabet) + u16::from(budget / 2 % 2) };
    let prefer = if budget % 2 == 0 { Prefer::Max } else { Prefer::Min };
    let Ok(sequence) = Sequence::new(k, window.len(), prefer) else { return };
    let window: Vec<u8> = window.iter().map(|&symbol| (u16::from(symbol) % k) as u8).collect();

    let (index, rule) = (
        Decoder::counting(sequence).index_of(&window).unwrap(),
        ShiftRule::new(k, prefer).unwrap(),
    );
    let decoder = Decoder::with_budget(sequence, 8 * usize::from(*budget));
    assert_eq!(decoder.index_of(&window), Ok(index));
    let symbols: Vec<u8> = decoder.symbols_from(index).unwrap().take(window.len() + 1).collect();
    assert_eq!(symbols, [&window[..], &[rule.next(&window).unwrap()]].concat());
    assert_eq!(rule.previous(&symbols[1..]), Ok(window[0]));
    if let Ok(word) = decoder.packed_at(index) {
        let mut batch = [word];
        decoder.index_of_each(&mut batch).unwrap();
        assert_eq!(batch, [index]);
    }
});
