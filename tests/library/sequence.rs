use std::collections::HashSet;

use bitvec::prelude::*;
use onetrack::{
    Decoder, Prefer, Sequence,
    sequence::{Checkpoints, SequenceError, ShiftRule},
};
use proptest::prelude::*;

/// Martin's definition: from n zeros, always append the largest symbol that makes a new window.
fn greedy(k: u16, n: usize, prefer: Prefer) -> Vec<u8> {
    let (mut symbols, mut seen, top) = (vec![0; n], HashSet::new(), (k - 1) as u8);
    while let Some(next) = (0..=top)
        .rev()
        .find(|&next| seen.insert([&symbols[symbols.len() + 1 - n..], &[next]].concat()))
    {
        symbols.push(next);
    }
    symbols[n..]
        .iter()
        .map(|&symbol| if prefer == Prefer::Max { symbol } else { top - symbol })
        .collect()
}

fn digits(sequence: Sequence) -> String {
    sequence
        .symbols_from(0)
        .unwrap()
        .take(sequence.last_index() as usize + 1)
        .map(|symbol| symbol.to_string())
        .collect()
}

#[test]
fn the_definition_the_rule_the_stream_and_both_decoders_agree() {
    let small = (2..=17).chain([31, 64, 129, 256]).flat_map(|k| (1..=12).map(move |n| (k, n)));
    for (k, n) in small.filter(|&(k, n)| f64::from(k).powi(n as i32) <= 5000.0) {
        for prefer in [Prefer::Max, Prefer::Min] {
            let (sequence, rule, cycle) = (
                Sequence::new(k, n, prefer).unwrap(),
                ShiftRule::new(k, prefer).unwrap(),
                greedy(k, n, prefer),
            );
            let twice = cycle.repeat(3);
            assert_eq!(cycle.len() as u64, sequence.last_index() + 1);
            assert!(sequence.symbols_from(0).unwrap().take(twice.len()).eq(twice.iter().copied()));

            let spaced = [1, 7, 1000]
                .map(|spacing| Decoder::from(Checkpoints::build(sequence, spacing).unwrap()));
            for (index, step) in (0..cycle.len() as u64).zip(twice.windows(n + 1)) {
                assert_eq!(
                    (rule.next(&step[..n]), rule.previous(&step[1..])),
                    (Ok(step[n]), Ok(step[0]))
                );
                for decoder in spaced.iter().chain([&Decoder::counting(sequence)]) {
                    assert_eq!(decoder.index_of(&step[..n]), Ok(index), "k = {k}, n = {n}");
                    assert!(
                        decoder.symbols_from(index).unwrap().take(n + 1).eq(step.iter().copied())
                    );
                }
            }
        }
    }
}

#[test]
fn the_examples_of_the_paper() {
    assert_eq!(digits(Sequence::new(3, 2, Prefer::Min).unwrap()), "001021122");
    assert_eq!(digits(Sequence::new(3, 2, Prefer::Max).unwrap()), "221201100");
    assert_eq!(ShiftRule::new(3, Prefer::Min).unwrap().next(&[2, 1]), Ok(1));
}

#[test]
fn oeis_a166316() {
    let published = [
        2,
        12,
        232,
        63_056,
        4_221_224_224,
        18_295_693_635_288_736_320,
        338_921_575_014_037_816_709_507_133_224_870_496_384,
    ];
    for (n, number) in (1..).zip(published) {
        assert_eq!(u128::from_str_radix(&digits(Sequence::binary(n).unwrap()), 2), Ok(number));
    }
}

#[test]
fn the_ends_of_the_largest_sequences_do_not_overflow() {
    for (k, n) in [(2, 64), (2, 32), (4, 32), (16, 16), (256, 8), (3, 40), (5, 27)] {
        let (decoder, top) =
            (Decoder::counting(Sequence::new(k, n, Prefer::Max).unwrap()), (k - 1) as u8);
        let last = decoder.sequence().last_index();
        assert_eq!(decoder.index_of(&vec![top; n]), Ok(0));
        assert_eq!(decoder.index_of(&vec![0; n]), Ok(last - (n as u64 - 1)));
        let over_the_seam: Vec<u8> = decoder.symbols_from(last).unwrap().take(n).collect();
        assert_eq!(over_the_seam, [vec![0], vec![top; n - 1]].concat());
        assert_eq!(decoder.index_of(&over_the_seam), Ok(last));
    }
}

#[test]
fn checkpoints_are_counted_for_an_order_too_large_to_walk() {
    let sequence = Sequence::binary(36).unwrap();
    let checkpoints = Checkpoints::build(sequence, 1 << 24).unwrap();
    for index in [0, 1 << 24, 12_345_678_901, sequence.last_index()] {
        assert_eq!(
            checkpoints.index_of_packed(Decoder::counting(sequence).packed_at(index).unwrap()),
            Ok(index)
        );
    }
}

#[test]
fn checkpoints_are_chosen_wherever_they_fit() {
    let size = |n, budget| {
        Decoder::new(Sequence::binary(n).unwrap(), &mut vec![0; budget])
            .checkpoints()
            .map(Checkpoints::size)
    };
    assert_eq!(
        [size(16, 4096), size(20, 32_768), size(16, 0), size(16, 64), size(40, 1 << 20)],
        [Some(4096), Some(32_768), None, None, None]
    );
}

#[test]
fn bad_questions_get_their_errors() {
    let (binary, ternary) = (
        Decoder::counting(Sequence::binary(4).unwrap()),
        Decoder::counting(Sequence::new(3, 2, Prefer::Max).unwrap()),
    );
    assert_eq!(
        [1, 257].map(|k| Sequence::new(k, 1, Prefer::Max)),
        [Err(SequenceError::Alphabet); 2]
    );
    assert_eq!([0, 65, usize::MAX].map(Sequence::binary), [Err(SequenceError::Order(64)); 3]);
    assert_eq!(binary.index_of(&[0, 1]), Err(SequenceError::WindowLength(4)));
    assert_eq!(binary.index_of(&[0, 1, 2, 0]), Err(SequenceError::Symbol(2)));
    assert_eq!(binary.index_of_packed(16), Err(SequenceError::WordTooWide));
    assert_eq!(binary.packed_at(16), Err(SequenceError::Index(15)));
    assert_eq!(ternary.index_of_packed(0), Err(SequenceError::NotPackable));
    assert_eq!(ternary.index_of_bits(bits![0, 1]), Err(SequenceError::NotBinary));
    assert_eq!(
        Checkpoints::build_in(*binary.sequence(), 4, &mut [0; 15]).err(),
        Some(SequenceError::Buffer(16))
    );
    assert_eq!(
        Checkpoints::build(Sequence::binary(50).unwrap(), 64).err(),
        Some(SequenceError::TableTooLarge)
    );
}

fn any_sequence(alphabets: impl Strategy<Value = u16>) -> impl Strategy<Value = Sequence> {
    (alphabets, 1..=64_usize, prop::sample::select(vec![Prefer::Max, Prefer::Min])).prop_map(
        |(k, n, prefer)| (1..=n).rev().find_map(|n| Sequence::new(k, n, prefer).ok()).unwrap(),
    )
}

/// Anywhere, and near both ends, where the necklaces are unusual.
fn index_in(sequence: &Sequence, random: u64) -> u64 {
    let index =
        (u128::from(random >> (random % 64)) % (u128::from(sequence.last_index()) + 1)) as u64;
    if random & 64 == 0 { index } else { sequence.last_index() - index }
}

proptest! {
    #![proptest_config(crate::seeded(400))]

    #[test]
    fn large_sequences_round_trip_and_follow_the_rule(
        sequence in any_sequence(prop_oneof![Just(2), 2..=256_u16]),
        random: u64,
    ) {
        let (index, n, rule) = (
            index_in(&sequence, random),
            sequence.order(),
            ShiftRule::new(sequence.alphabet(), sequence.prefer())?,
        );
        let mut symbols = vec![0; 3 * n];
        sequence.symbols_from(index)?.fill(&mut symbols);
        prop_assert_eq!(Decoder::counting(sequence).index_of(&symbols[..n]), Ok(index));
        prop_assert_eq!(Decoder::with_budget(sequence, 1 << 14).index_of(&symbols[..n]), Ok(index));
        for step in symbols.windows(n + 1) {
            prop_assert_eq!(
                (rule.next(&step[..n])?, rule.previous(&step[1..])?),
                (step[n], step[0])
            );
        }
    }

    #[test]
    fn the_rule_inverts_at_any_order(
        k in 2..=256_u16,
        window in prop::collection::vec(prop_oneof![Just(0), any::<u8>()], 1..500),
    ) {
        let (rule, window) = (
            ShiftRule::new(k, Prefer::Max)?,
            window.iter().map(|&symbol| (u16::from(symbol) % k) as u8).collect::<Vec<_>>(),
        );
        prop_assert_eq!(
            rule.previous(&[&window[1..], &[rule.next(&window)?]].concat())?,
            window[0]
        );
    }

    #[test]
    fn packed_words_are_the_same_symbols(
        sequence in any_sequence(prop::sample::select(vec![2, 2, 2, 4, 8, 16, 256])),
        random: u64,
    ) {
        let (index, decoder, bits) =
            (index_in(&sequence, random), Decoder::counting(sequence), sequence.alphabet().ilog2());
        let pack = |symbols: &mut dyn Iterator<Item = u8>| {
            symbols.fold(0, |word, symbol| word << bits | u64::from(symbol))
        };
        let (mut fast, mut slow, mut words) =
            (sequence.symbols_from(index)?, sequence.symbols_from(index)?, [0; 5]);
        prop_assert_eq!(decoder.packed_at(index)?, pack(&mut slow.clone().take(sequence.order())));
        prop_assert_eq!(decoder.index_of_packed(decoder.packed_at(index)?)?, index);
        fast.fill_packed(&mut words)?;
        prop_assert_eq!(
            words,
            [(); 5].map(|()| pack(&mut slow.by_ref().take((64 / bits) as usize)))
        );
        prop_assert!(fast.take(70).eq(slow.take(70)));
    }

    #[test]
    fn bit_slices_are_the_same_symbols(sequence in any_sequence(Just(2)), random: u64) {
        let (index, mut pattern) = (index_in(&sequence, random), bitarr![u8, Lsb0; 0; 104]);
        sequence.symbols_from(index)?.fill_bits(&mut pattern[3..])?;
        prop_assert!(
            pattern[3..]
                .iter()
                .map(|bit| u8::from(*bit))
                .eq(sequence.symbols_from(index)?.take(101))
        );
        prop_assert_eq!(
            Decoder::counting(sequence).index_of_bits(&pattern[3..3 + sequence.order()])?,
            index
        );
    }

    #[test]
    fn a_batch_agrees_with_one_by_one(
        sequence in any_sequence(prop_oneof![4 => Just(2), 1 => Just(4)]),
        randoms in prop::collection::vec(any::<u64>(), 0..100),
    ) {
        let decoder = Decoder::counting(sequence);
        let indexes: Vec<u64> = randoms.iter().map(|&random| index_in(&sequence, random)).collect();
        let mut words: Vec<u64> =
            indexes.iter().map(|&index| decoder.packed_at(index).unwrap()).collect();
        decoder.index_of_each(&mut words)?;
        prop_assert_eq!(words, indexes);
    }
}
