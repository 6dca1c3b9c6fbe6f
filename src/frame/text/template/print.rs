//! Prints a layout as the template that would give it.

use core::fmt;

use super::options::{KINDS, SWITCHES};
use crate::frame::text::{
    field::{Field, Order, Spread},
    layout::{Layout, Piece},
    time::UNITS,
};

/// It has no single quote and nothing but printable ASCII, so that a shell takes it in quotes.
impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (number, line) in self.lines().enumerate() {
            if number > 0 {
                f.write_str("\\n")?;
            }
            for piece in line {
                self.write_piece(f, piece)?;
            }
        }
        f.write_str(if self.end.is_some() { "{end}" } else { "" })
    }
}

impl Layout {
    fn write_piece(&self, f: &mut fmt::Formatter<'_>, piece: &Piece) -> fmt::Result {
        match *piece {
            Piece::Text(..) => {
                self.text(Some(piece)).iter().try_for_each(|&byte| write_byte(f, byte))
            }
            Piece::Numbers(1) => f.write_str("{n}"),
            Piece::Numbers(count) => write!(f, "{{n {count}}}"),
            Piece::Values(1) => f.write_str("{_}"),
            Piece::Values(count) => write!(f, "{{_ {count}}}"),
            Piece::Rest => f.write_str("{...}"),
            Piece::Time(unit) => match UNITS.iter().find(|(_, nanos)| Some(*nanos) == unit) {
                Some((name, _)) => write!(f, "{{time {name}}}"),
                None => f.write_str("{time}"),
            },
            Piece::Index { is_counted: true } => f.write_str("{index}"),
            Piece::Index { is_counted: false } => f.write_str("{index rising}"),
            Piece::Checksum => f.write_str("{checksum}"),
            Piece::Frame => write!(f, "{{{}}}", self.field),
            Piece::Part(count) => {
                // The lines of the template show that the parts are spread over several.
                let (count, spread) = (Some(count as usize), Spread::Record);
                write!(f, "{{{}}}", Field { count, spread, ..self.field })
            }
        }
    }
}

fn write_byte(f: &mut fmt::Formatter<'_>, byte: u8) -> fmt::Result {
    match byte {
        b'{' | b'}' | b'\\' => write!(f, "{0}{0}", char::from(byte)),
        b'\t' => f.write_str("\\t"),
        b' '..=b'~' if byte != b'\'' => write!(f, "{}", char::from(byte)),
        _ => write!(f, "\\x{byte:02x}"),
    }
}

impl fmt::Display for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some((name, _)) = KINDS.iter().find(|(_, kind)| *kind == self.kind) {
            f.write_str(name)?;
        }
        if let Some(count) = self.count {
            write!(f, " {count}")?;
        }
        for switch in SWITCHES.iter().filter(|switch| (switch.is_set)(self)) {
            write!(f, " {}", switch.name)?;
        }
        for (name, phrase) in [("words", self.words), ("between", self.between)] {
            if !phrase.is_empty() {
                write!(f, " {name}=")?;
            }
            for &byte in phrase.text() {
                match byte {
                    // These would end the option, or the field.
                    b' ' | b'{' | b'}' => write!(f, "\\x{byte:02x}")?,
                    _ => write_byte(f, byte)?,
                }
            }
        }
        if self.digits > 0 {
            write!(f, " digits={}", self.digits)?;
        }
        if self.width > 0 {
            write!(f, " width={}", self.width)?;
        }
        if let Order::Sorted(first) = self.order {
            write!(f, " sorted={first}")?;
        }
        if let Some((from, to)) = self.keep {
            write!(f, " keep={from}..{to}")?;
        }
        if self.every > 1 {
            write!(f, " every={}", self.every)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::string::ToString;

    use super::*;

    #[test]
    fn every_option_prints_as_it_was_written() {
        for template in [
            "[{window 16 dec bytes low-first}]",
            "lo={window 8 hex low-first} hi={window 8 hex low-first}",
            "{window words}",
            "{scan 256 python keep=1..256 every=2}",
            "{window 9 words=.,# between=\\x20\\x7b}",
            "{levels named between=mV,}mV",
            "{scan hex gaps width=2}",
            "Frame {n}\\nleft\\n{scan 64}\\nright\\n{scan 64}\\nt={time us}",
        ] {
            assert_eq!(template.parse::<Layout>().unwrap().to_string(), template);
        }
    }

    #[test]
    fn a_shell_takes_it_in_single_quotes() {
        let layout: Layout = "é'\t{window between='}".parse().unwrap();
        assert_eq!(layout.to_string(), "\\xc3\\xa9\\x27\\t{window between=\\x27}");
        assert_eq!(layout.to_string().parse(), Ok(layout));
    }
}
