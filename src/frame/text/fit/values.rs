//! The frame's own values: a step, a run of digits or a list.

use super::{
    row::{Row, Values},
    spelt::{self, SpeltList},
};
use crate::{
    Direction,
    frame::text::{
        field::{Field, Kind, Order},
        grammar::{self, List, blanks, is_in_word},
        layout::{Layout, Piece},
    },
};

impl Layout {
    /// Reads the frame's piece, which is the first of `pieces`, and counts its values in `row`.
    /// There must be just `length` of them, if that is given.
    #[inline(always)]
    pub(in crate::frame::text) fn read_values<'r>(
        &self,
        pieces: &[Piece],
        input: &'r [u8],
        row: &mut Row,
        values: &mut Values,
        from: usize,
        length: Option<usize>,
    ) -> Option<&'r [u8]> {
        let (field, input) = (&self.field, blanks(input));
        let (alphabet, most) = (values.alphabet, length.unwrap_or(usize::MAX));
        let symbols = values.symbols.get_mut(from..).unwrap_or_default();
        let rest = match (field.kind, field.packed) {
            (Kind::Steps, _) => {
                let (rest, (symbol, direction)) = grammar::step(input).ok()?;
                symbols[0] = Some(symbol);
                row.count = 1 + usize::from(direction.is_some());
                row.direction = direction.or(Some(Direction::Forward));
                (u16::from(symbol) < alphabet).then_some(rest)?
            }
            (Kind::Windows, packed) if packed.is_some() || field.has_bytes => {
                let symbols = symbols.get_mut(..length.unwrap_or(values.order))?;
                let rest = field.read_packed(input, self.glued(pieces), alphabet, symbols)?;
                row.count = symbols.len();
                rest
            }
            (Kind::Windows, _) if field.is_grouped || field.starts_digits(input, alphabet) => {
                field.read_digits(input, row, most, alphabet, symbols)?
            }
            (Kind::Windows, _) => {
                let zero = if field.is_ascii { f32::from(b'0') } else { 0.0 };
                self.read_list(pieces, input, row, most, symbols, |value| {
                    let symbol = (value - zero) as u8;
                    let is_symbol =
                        f32::from(symbol) == value - zero && u16::from(symbol) < alphabet;
                    if value.is_nan() { Some(None) } else { is_symbol.then_some(Some(symbol)) }
                })?
            }
            (Kind::Scans | Kind::Levels, _) => {
                let samples = values.samples.get_mut(from..).unwrap_or_default();
                self.read_list(pieces, input, row, most, samples, Some)?
            }
        };
        (row.count > 0 && length.is_none_or(|length| length == row.count)).then_some(rest)
    }

    /// The letters that the template glues to the frame's last value, as the `E` of `{scan}E`.
    #[inline]
    fn glued(&self, pieces: &[Piece]) -> &[u8] {
        let text = self.text(pieces.get(1));
        &text[..text.iter().take_while(|byte| is_in_word(byte)).count()]
    }

    /// Reads up to `most` values into `slots`, for as long as `convert` takes them.
    fn read_list<'r, T>(
        &self,
        pieces: &[Piece],
        input: &'r [u8],
        row: &mut Row,
        most: usize,
        slots: &mut [T],
        convert: impl Fn(f32) -> Option<T>,
    ) -> Option<&'r [u8]> {
        let (field, glued) = (&self.field, self.glued(pieces));
        if field.is_spelt() || !glued.is_empty() {
            let mut list = SpeltList::new(field, input, glued, most);
            let next = || list.next().and_then(|value| Some((convert(value)?, list.rest)));
            return field.store(input, row, most, slots, next);
        }
        let mut list = List::new(input, field.style);
        let next = || list.next().and_then(|(value, _)| Some((convert(value)?, list.rest)));
        field.store(input, row, most, slots, next)
    }
}

/// Whether `byte` is one symbol of a window, or an erasure. Larger alphabets are written as lists.
#[inline(always)]
const fn is_digit(byte: u8, alphabet: u16) -> bool {
    alphabet <= 10 && (byte.wrapping_sub(b'0') < alphabet as u8 || byte == b'?')
}

impl Field {
    /// Whether a window is written as `0110`, and not as a list.
    #[inline(always)]
    const fn starts_digits(&self, input: &[u8], alphabet: u16) -> bool {
        let &[first, second, ..] = input else { return false };
        is_digit(first, alphabet)
            && (is_digit(second, alphabet) || second == b'_')
            && !self.is_ascii
            && !self.is_named
            && self.width == 0
            && self.coding.is_none()
            && self.words.is_empty()
    }

    /// Reads up to `most` digits, one for each symbol.
    #[inline(always)]
    fn read_digits<'r>(
        &self,
        mut rest: &'r [u8],
        row: &mut Row,
        most: usize,
        alphabet: u16,
        symbols: &mut [Option<u8>],
    ) -> Option<&'r [u8]> {
        let mut count = 0;
        loop {
            let room = symbols.get_mut(count..)?;
            let text = &rest[..rest.len().min(room.len()).min(most - count)];
            let run = text.iter().take_while(|&&byte| is_digit(byte, alphabet)).count();
            // With no early exit, this loop is vectorised.
            for (symbol, &byte) in room.iter_mut().zip(&text[..run]) {
                *symbol = (byte != b'?').then_some(byte - b'0');
            }
            rest = &rest[run..];
            count += run;
            row.count = count;
            if run == 0 || count == most {
                return Some(rest);
            }
            match spelt::next_group(self, rest) {
                Some(next @ &[first, ..]) if is_digit(first, alphabet) => rest = next,
                _ => return Some(rest),
            }
        }
    }

    /// Puts each value in its slot. `next` gives a value, and the input after it.
    #[inline(always)]
    fn store<'r, T>(
        &self,
        mut rest: &'r [u8],
        row: &mut Row,
        most: usize,
        slots: &mut [T],
        mut next: impl FnMut() -> Option<(T, &'r [u8])>,
    ) -> Option<&'r [u8]> {
        let mut sorted = match self.order {
            Order::Sorted(first) => Some(Order::sorted(first, most)),
            _ => None,
        };
        let mut count = 0;
        while count < most
            && let Some((value, after)) = next()
        {
            let place = sorted.as_mut().map_or(Some(count), Iterator::next)?;
            if let Some(slot) = slots.get_mut(place) {
                *slot = value;
            }
            rest = after;
            count += 1;
        }
        row.count = count;
        Some(rest)
    }
}

#[cfg(test)]
mod tests {
    use crate::frame::text::testing::read_by;

    #[test]
    fn a_window_is_digits_or_a_list() {
        for (template, record) in [
            ("{window}", "01?0"),
            ("{window}", "01_?0"),
            ("{window}", "0, 1, nan, False"),
            ("{window grouped}", "01 ?0"),
            ("{window grouped between=-}", "01-?0"),
            ("{window ascii}", "0x30 0x31 ? 48"),
            ("{window reversed}", "0?10"),
            ("{window 6 keep=1..5}", "101?01"),
        ] {
            assert_eq!(read_by(template, record), ["01?0"], "{template}");
        }
    }

    #[test]
    fn sorted_values_go_back_to_their_places() {
        let read = read_by("{levels 12 sorted=0}", "0,1,10,11,2,3,4,5,6,7,8,9");
        assert_eq!(read, ["0 1 2 3 4 5 6 7 8 9 10 11"]);
    }
}
