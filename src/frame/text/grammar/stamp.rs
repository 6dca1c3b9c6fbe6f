//! Clocks and dates as logs write them.

use nom::{
    Parser,
    branch::alt,
    bytes::complete::tag,
    character::complete::{char, one_of},
    combinator::{opt, peek, value},
    sequence::{delimited, preceded, terminated},
};

use super::marks::{Parsed, boundary};
use crate::frame::text::time::{DAY, HOUR, SECOND, Time};

/// A clock, a date, or both; and the time, unless it could be read in two ways, as `12:30` can.
pub(crate) fn stamp(input: &[u8]) -> Parsed<'_, Option<Time>> {
    let dated = (date, opt(preceded(one_of("T "), clock))).map(|(days, time)| {
        let time = time.flatten()?;
        Some(days.map_or(time, |days| Time { micros: days * DAY + time.micros, period: 0 }))
    });
    alt((clock, dated)).parse(input)
}

/// From `least` to `most` digits, with no more after them.
#[inline(always)]
fn digits(least: usize, most: usize) -> impl Fn(&[u8]) -> Parsed<'_, i64> {
    move |input| {
        let (mut number, mut count) = (0, 0);
        while let Some(digit @ b'0'..=b'9') = input.get(count).filter(|_| count <= most) {
            (number, count) = (10 * number + i64::from(digit - b'0'), count + 1);
        }
        if (least..=most).contains(&count) {
            Ok((&input[count..], number))
        } else {
            Err(nom::Err::Error(()))
        }
    }
}

/// The digits after a point, in millionths.
#[inline(always)]
fn decimals(input: &[u8]) -> Parsed<'_, i64> {
    let (digits, rest) =
        input.split_at(input.iter().take_while(|byte| byte.is_ascii_digit()).count());
    let digit = |at| digits.get(at).map_or(0, |digit: &u8| i64::from(digit - b'0'));
    digits.first().ok_or(nom::Err::Error(()))?;
    Ok((rest, (0..6).fold(0, |micros, at| 10 * micros + digit(at))))
}

/// As `one_of`, for bytes, and always inlined.
#[inline(always)]
fn mark(marks: &[u8]) -> impl Fn(&[u8]) -> Parsed<'_, ()> {
    move |input| match input {
        [first, rest @ ..] if marks.iter().any(|mark| mark == first) => Ok((rest, ())),
        _ => Err(nom::Err::Error(())),
    }
}

/// The days since the year 0, if the year comes first. Otherwise day and month cannot be told apart.
fn date(input: &[u8]) -> Parsed<'_, Option<i64>> {
    let part = |most| preceded(one_of("-/."), digits(1, most));
    let (rest, (year, month, day)) = (digits(1, 4), part(2), part(4)).parse(input)?;
    // Counted from March, a year has its leap day at the end.
    let (years, months) = (year - i64::from(month < 3), (month + 9) % 12);
    let days = 365 * years + years / 4 - years / 100 + years / 400 + (153 * months + 2) / 5 + day;
    Ok((rest, (year > 31).then_some(days)))
}

/// As [`stamp`], without a date.
#[inline(always)]
pub(crate) fn clock(input: &[u8]) -> Parsed<'_, Option<Time>> {
    let sixtieths = || preceded(mark(b":"), digits(2, 2));
    // After a comma or a colon, digits are milliseconds only if they cannot be the first datum.
    let millis =
        delimited(mark(b",:"), digits(3, 3), peek(mark(b" ]>"))).map(|millis| 1000 * millis);
    let fraction = opt(alt((preceded(mark(b"."), decimals), millis)));
    let (rest, (first, second, third, fraction)) =
        (digits(1, 2), sixtieths(), opt(sixtieths()), fraction).parse(input)?;
    let (rest, shift) = match rest {
        [b'Z' | b'+' | b'-', ..] | [b' ', b'A' | b'P', ..] => {
            opt(|input| zone(input, first)).parse(rest)?
        }
        _ => (rest, None),
    };
    let time = |seconds, period| Time {
        micros: seconds * SECOND + fraction.unwrap_or(0) + shift.unwrap_or(0),
        period,
    };
    let minutes = 60 * first + second;
    let time = match (third, fraction) {
        (Some(seconds), _) => Some(time(60 * minutes + seconds, DAY)),
        // Only seconds have a fraction, so the two numbers are minutes and seconds.
        (None, Some(_)) => Some(time(minutes, HOUR)),
        (None, None) => None,
    };
    Ok((rest, time))
}

/// What to add to a clock whose hour is `hour`.
fn zone(input: &[u8], hour: i64) -> Parsed<'_, i64> {
    let noon = if hour == 12 { 12 * HOUR } else { 0 };
    let size = alt((
        digits(4, 4).map(|both| both / 100 * 60 + both % 100),
        (digits(2, 2), opt(preceded(char(':'), digits(2, 2))))
            .map(|(hours, minutes)| 60 * hours + minutes.unwrap_or(0)),
    ));
    let offset = (alt((value(-1, char('+')), value(1, char('-')))), size)
        .map(|(sign, minutes)| sign * minutes * 60 * SECOND);
    let named =
        alt((value(0, tag("Z")), value(-noon, tag(" AM")), value(12 * HOUR - noon, tag(" PM"))));
    alt((offset, terminated(named, boundary))).parse(input)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn micros(text: &str) -> Option<i64> {
        let (rest, time) = stamp(text.as_bytes()).unwrap();
        assert_eq!(rest, b"", "{text}");
        time.map(|time| time.micros)
    }

    #[test]
    fn a_clock_gives_the_time_since_midnight() {
        assert_eq!(micros("01:02:03.5"), Some(3_723_500_000));
        assert_eq!(micros("02:03.1234567"), Some(123_123_456));
        assert_eq!(micros("12:00:01 AM"), Some(SECOND));
        assert_eq!(micros("1:00:00 PM"), Some(13 * HOUR));
        assert_eq!(micros("10:00:00+05:30"), micros("04:30:00Z"));
    }

    /// The Unix time 1,000,000,000 fell on 9 September 2001, after the leap day of 2000.
    #[test]
    fn dates_agree_with_unix_time() {
        let (epoch, later) = (micros("1970-01-01T00:00:00Z"), micros("2001-09-09 01:46:40"));
        assert_eq!(later.unwrap() - epoch.unwrap(), 1_000_000_000 * SECOND);
    }

    #[test]
    fn what_can_be_read_in_two_ways_tells_no_time() {
        assert_eq!([micros("12:30"), micros("01/02/2026")], [None, None]);
        assert_eq!(micros("01/02/2026 00:00:05"), Some(5 * SECOND));
    }

    #[test]
    fn the_first_datum_is_not_taken_for_milliseconds() {
        assert_eq!(stamp(b"10:00:01,532,534").unwrap().0, b",532,534");
        assert_eq!(stamp(b"10:00:01,532 INFO").unwrap().0, b" INFO");
    }
}
