//! The weight of evidence: by how many bits a place explains the cells better than anything else.

use core::ops::Range;

use super::{
    likelihood::Likelihoods,
    observations::Observations,
    rivals::RivalSearch,
    symbols::by_symbol,
    tuning::{
        CHECKED_MARGIN, CLEAR_SYMBOL_BITS, CONVINCING_BITS, GREY, MAX_SYMBOLS, NO_CODE_BITS,
        OTHER_PART_BITS, READABLE_CELL_BITS, ROUGH_FIT, ROUGH_FIT_BITS, SPECK_BITS,
    },
};
use crate::{LineCode, locate::placement::Placement, math::float::log2};

/// How the track came to be in view.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Setting {
    /// The sensor is built over it.
    Mounted,
    /// It was found among whatever else a picture shows, and may be running either way.
    #[cfg(feature = "alloc")]
    Sought { either_way: bool },
}

/// The evidence for a place. Leads are in bits.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Weight {
    /// The lead that convinces: [`CONVINCING_BITS`], and more if the fit is rough. Rivals are sought
    /// only far enough to prove this much.
    pub(crate) needed: f32,
    /// The lead over there being no track in view, or another part.
    pub(crate) over_chance: f32,
    /// The least lead over any other place.
    pub(crate) over_places: f32,
    /// The index at the middle of the view by the best other place, if that was found.
    pub(crate) rival: Option<u64>,
    /// The lead over other places, in clear symbols.
    pub(crate) margin: f32,
    /// How many symbols clearly agree with the track, clearly do not, and are unclear.
    pub(crate) agreed: u32,
    pub(crate) contradicted: u32,
    pub(crate) unclear: u32,
    /// How many readable cells lie between two of the other colour, for the colour that has fewer.
    pub(crate) lone_cells: u32,
}

impl Weight {
    /// Whether the place would still lead if any one symbol had been misread.
    pub(crate) fn is_checked(&self) -> bool {
        self.margin >= CHECKED_MARGIN
    }
}

/// Weighs the evidence for a `placement`, whose marks in view are `expected`: 1 for dark, 0 for
/// light, and NaN off a strip. Leaves in `costs` the bits that it costs a rival to differ at each cell.
pub(crate) fn weigh(
    cells: &mut Observations,
    placement: &Placement,
    expected: &[f32],
    setting: Setting,
    costs: &mut [f32],
) -> Weight {
    let (own, over_chance) = against_chance(cells, placement, expected, setting, costs);
    cells.turn_dirt_into_costs(expected, costs);
    let roughness = cells.roughness / ROUGH_FIT;
    let needed = CONVINCING_BITS + ROUGH_FIT_BITS * log2(1.0 + roughness * roughness);
    let counts = count_symbols(cells, placement, expected, costs);

    let (per_symbol, length) = (placement.code.cells_per_symbol(), cells.darkness.len());
    let stretch = clearest_stretch(costs, length, MAX_SYMBOLS * per_symbol);
    let own = if stretch.len() == length {
        own
    } else {
        cells.bits(stretch.clone(), marks(expected).skip(stretch.start))
    };
    let mut rivals = RivalSearch::new(placement, stretch, own, needed);
    rivals.run(cells, costs);
    #[cfg(feature = "alloc")]
    if setting == (Setting::Sought { either_way: true }) {
        rivals.run_backwards(cells, costs);
    }
    Weight {
        needed,
        over_chance,
        over_places: rivals.lead,
        rival: rivals.best,
        margin: rivals.lead / (SPECK_BITS * per_symbol as f32),
        ..counts
    }
}

fn marks(expected: &[f32]) -> impl Iterator<Item = Option<bool>> {
    expected.iter().map(|&mark| (!mark.is_nan()).then_some(mark > 0.5))
}

/// The logarithm of the place's likelihood, and its lead over chance. Leaves in `dirt` the
/// probability of dirt just before each cell.
fn against_chance(
    cells: &Observations,
    placement: &Placement,
    expected: &[f32],
    setting: Setting,
    dirt: &mut [f32],
) -> (f32, f32) {
    // Four explanations run side by side: this place, cells at random, and a Manchester 0 and 1,
    // which are merged after each symbol into symbols at random.
    let mut likelihoods = Likelihoods::<4>::START;
    let phase = placement.symbol_at(cells.first).1 as usize;
    let row = cells.all().zip(marks(expected)).zip(dirt.iter_mut());
    for (number, ((cell, mark), dirt)) in (phase..).zip(row) {
        let within = number % 2;
        if within == 0 {
            likelihoods.merge_last_two();
        }
        *dirt = likelihoods.dirt();
        let (if_zero, if_one) = (cell.clean[within], cell.clean[1 - within]);
        likelihoods.observe(&cell, [cell.if_marked(mark), cell.if_marked(None), if_zero, if_one]);
    }
    likelihoods.merge_last_two();
    let [own, random_cells, random_symbols, _] = likelihoods.bits();

    let no_code = random_cells.max(cells.bits_if_twice_as_wide()) - NO_CODE_BITS;
    let other_part = match placement.code {
        // Another plain part is no more than cells at random.
        LineCode::Plain => no_code,
        _ if setting == Setting::Mounted => random_symbols - OTHER_PART_BITS,
        _ => random_symbols - NO_CODE_BITS,
    };
    // The place was picked from all those of the track, and pays for that choice.
    let choice = log2(placement.pattern.last_index() as f32 + 1.0);
    (own, own - choice - no_code.max(other_part))
}

/// The stretch of at most `most` of the `length` cells that has most clear ones.
fn clearest_stretch(costs: &[f32], length: usize, most: usize) -> Range<usize> {
    if length <= most {
        return 0..length;
    }
    let clear_from = |start: &usize| {
        costs.iter().skip(*start).take(most).filter(|&&cost| cost >= CLEAR_SYMBOL_BITS).count()
    };
    let starts = (0..=length - most).step_by((most / 2).max(1));
    let start = starts.max_by_key(clear_from).unwrap_or(0);
    start..start + most
}

/// A weight with only its counts of symbols and of lone cells.
fn count_symbols(
    cells: &Observations,
    placement: &Placement,
    expected: &[f32],
    costs: &[f32],
) -> Weight {
    let mut weight = Weight::default();
    let per_symbol = placement.code.cells_per_symbol();
    let skipped = placement.symbol_at(cells.first).1 as usize;
    let [darkness, marks, symbol_costs] = [&*cells.darkness, expected, costs]
        .map(|row| by_symbol(row.get(skipped..).unwrap_or_default(), per_symbol));
    for ((darkness, marks), costs) in darkness.zip(marks).zip(symbol_costs) {
        let is_opposite = |(darkness, mark): (&f32, &f32)| (darkness - mark).abs() > 1.0 - GREY;
        if marks.iter().any(|mark| mark.is_nan()) {
            continue;
        } else if darkness.iter().zip(marks).all(is_opposite) {
            weight.contradicted += 1;
        } else if costs.iter().sum::<f32>() >= CLEAR_SYMBOL_BITS {
            weight.agreed += 1;
        } else {
            weight.unclear += 1;
        }
    }

    let mut lone_by_colour = [0; 2];
    for (marks, costs) in expected.windows(3).zip(costs.windows(3)) {
        let is_lone = marks[0] == marks[2]
            && marks[0] != marks[1]
            && costs.iter().all(|&cost| cost > READABLE_CELL_BITS);
        lone_by_colour[usize::from(marks[1] > 0.5)] += u32::from(is_lone);
    }
    Weight { lone_cells: lone_by_colour[0].min(lone_by_colour[1]), ..weight }
}

#[cfg(all(test, feature = "alloc"))]
mod tests {
    use alloc::{vec, vec::Vec};

    use rand::{RngExt, SeedableRng};

    use super::{super::student::density, *};
    use crate::{Design, Shape, Track};

    fn drum(code: LineCode) -> Track<'static> {
        Design::new(Shape::drum(100.0, 8.0)).line_code(code).positions(128).unwrap()
    }

    /// Weighs so many cells from symbol `index`, once their darkness has been spoilt. Also gives the
    /// least lead over any other place, by trying every one.
    fn weighed(
        track: &Track,
        index: u64,
        count: usize,
        spoil: impl FnOnce(&mut [f32]),
    ) -> (Weight, f32) {
        let at = |index, cell| Placement {
            pattern: track.pattern(),
            code: track.line_code(),
            index,
            cell,
        };
        let is_dark = at(index, 0).marks(0).take(count).flatten();
        let expected: Vec<f32> = is_dark.map(|is_dark| f32::from(u8::from(is_dark))).collect();
        let mut darkness = expected.clone();
        spoil(&mut darkness);
        let [mut if_light, mut if_dark] = [0.0, 1.0].map(|level| {
            darkness.iter().map(|seen| density(seen - level, 0.08)).collect::<Vec<_>>()
        });
        let mut cells = Observations {
            first: 0,
            darkness: &mut darkness,
            if_light: &mut if_light,
            if_dark: &mut if_dark,
            roughness: 0.0,
        };
        let weight =
            weigh(&mut cells, &at(index, 0), &expected, Setting::Mounted, &mut vec![0.0; count]);

        let bits = |index, cell| cells.bits(0..count, at(index, cell).marks(0));
        let phases = 0..track.line_code().cells_per_symbol() as i32;
        let places = phases.flat_map(|cell| (0..128).map(move |index| (index, cell)));
        let rivals =
            places.filter(|&place| place != (index, 0)).map(|(index, cell)| bits(index, cell));
        (weight, bits(index, 0) - rivals.fold(f32::MIN, f32::max))
    }

    #[test]
    fn a_place_is_never_convincing_if_trying_every_other_finds_a_near_one() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let (mut convincing, mut exact) = (0, 0);
        for track in [drum(LineCode::Plain), drum(LineCode::Manchester)] {
            for _ in 0..150 {
                let (count, smudge) = (rng.random_range(20..44), rng.random_range(0..8));
                let (start, level) =
                    (rng.random_range(0..count - smudge), rng.random_range(0..3_u8));
                let (weight, least) =
                    weighed(&track, rng.random_range(0..128), count, |darkness| {
                        darkness[start..start + smudge].fill(f32::from(level) / 2.0);
                    });
                if weight.over_places >= weight.needed {
                    assert!(least > weight.needed - 1.0, "{least} for {weight:?}");
                    convincing += 1;
                }
                // A rival that is named has been weighed in full.
                exact +=
                    usize::from(weight.rival.is_some() && (weight.over_places - least).abs() < 0.1);
            }
        }
        assert!(convincing > 100 && exact > 30, "{convincing}, {exact}");
    }

    #[test]
    fn each_clear_symbol_is_worth_a_bit_against_chance() {
        for (code, cells, prior) in
            [(LineCode::Plain, 40, NO_CODE_BITS), (LineCode::Manchester, 80, OTHER_PART_BITS)]
        {
            let (weight, _) = weighed(&drum(code), 50, cells, |_| {});
            // Seven of them go to naming one of 128 places.
            assert!((weight.over_chance - (40.0 - 7.0 + prior)).abs() < 2.0, "{weight:?}");
            assert_eq!((weight.agreed, weight.needed), (40, CONVINCING_BITS));
        }
    }

    #[test]
    fn a_turned_symbol_contradicts_the_place_and_a_grey_one_is_unclear() {
        let (weight, _) = weighed(&drum(LineCode::Manchester), 50, 80, |darkness| {
            darkness.swap(20, 21);
            darkness[60..62].fill(0.5);
        });
        assert_eq!((weight.agreed, weight.contradicted, weight.unclear), (38, 1, 1));
    }

    #[test]
    fn rivals_of_a_long_view_are_sought_where_it_is_clearest() {
        let costs: [f32; 40] =
            core::array::from_fn(|at| if (24..36).contains(&at) { 9.0 } else { 1.0 });
        assert_eq!(clearest_stretch(&costs, 40, 10), 25..35);
        assert_eq!(clearest_stretch(&costs, 40, 64), 0..40);
    }
}
