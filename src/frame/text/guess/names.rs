//! What the name of a column or a field says about it.

use crate::frame::text::{
    field::Order,
    grammar::{
        self,
        table::{rank, without_unit, words},
    },
};

/// Words that name a sensor's data, the surest first.
const DATA: &str = "window win bits symbols cells linescan scan pixels pattern word code track encoder enc \
                    camera cam ccd sensor sensors raw data reading position pos value val w info debug rx";
/// Words that name time or a count, and their units.
const BOOKKEEPING: &str = "time timestamp stamp date datetime t ts elapsed millis micros ticks tick clock uptime zeit \
                           counter count cnt frame index idx id seq sequence sample number num no nr n i row line \
                           s sec seconds ms us ns unnamed";

/// How surely `name` means the sensor's data, from 0 for the surest.
///
/// Every word must fit, so that `code` does and `error code` does not.
pub(super) fn data_rank(name: &[u8]) -> Option<usize> {
    let mut ranks = words(without_unit(name)).map(|word| rank(DATA, word));
    let first = ranks.next()??;
    ranks.try_fold(first, |best, rank| Some(best.min(rank?)))
}

/// Whether `name` means time or a counter. A column with no name is a row number.
pub(super) fn is_bookkeeping(name: &[u8]) -> bool {
    let name = without_unit(name);
    words(name).all(|word| rank(BOOKKEEPING, word).is_some())
        && !name.first().is_some_and(u8::is_ascii_digit)
}

/// The order that the numbers in `names` show. Pins in no order stand as they are wired.
pub(super) fn order<'n>(names: impl Iterator<Item = &'n [u8]> + Clone) -> Order {
    let digits = names.map(|name| grammar::split_number(without_unit(name)).1);
    let numbers = digits.map(|digits| grammar::integer(digits, 10).unwrap_or(0));
    let first = numbers.clone().min().unwrap_or(0).min(u16::MAX.into()) as usize;
    let count = numbers.clone().count();
    if numbers.clone().is_sorted() {
        Order::Forward
    } else if numbers.clone().is_sorted_by(|before, after| before > after) {
        Order::Reversed
    } else if numbers.eq(Order::sorted(first, count).map(|place| (first + place) as u128)) {
        Order::Sorted(first)
    } else {
        Order::Forward
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbered_names_show_their_order() {
        let of = |names: &str| order(names.split(' ').map(str::as_bytes));
        assert_eq!(
            [of("d0 d1 d2"), of("d2 d1 d0"), of("d4 d9 d2")],
            [Order::Forward, Order::Reversed, Order::Forward]
        );
        assert_eq!(of("s1 s10 s2 s3 s4 s5 s6 s7 s8 s9"), Order::Sorted(1));
    }

    #[test]
    fn every_word_of_a_label_must_name_a_sensor() {
        assert!(
            data_rank(b"window") < data_rank(b"raw data") && data_rank(b"error code").is_none()
        );
    }
}
