//! The words of a frame's field, as in `{window 12 hex}`. They are listed once, for reading and
//! for printing.

use crate::frame::text::field::{Coding, Field, Kind, Order, Radix, Spread};

pub(super) const KINDS: [(&str, Kind); 4] = [
    ("window", Kind::Windows),
    ("scan", Kind::Scans),
    ("levels", Kind::Levels),
    ("step", Kind::Steps),
];

/// An option that takes no argument.
pub(super) struct Switch {
    pub(super) name: &'static str,
    pub(super) is_set: fn(&Field) -> bool,
    pub(super) set: fn(&mut Field),
}

pub(super) const SWITCHES: [Switch; 17] = [
    Switch {
        name: "hex",
        is_set: |field| field.style.is_hex || field.packed == Some(Radix::Hexadecimal),
        set: |field| match field.kind {
            Kind::Windows => field.packed = Some(Radix::Hexadecimal),
            _ => field.style.is_hex = true,
        },
    },
    Switch {
        name: "dec",
        is_set: |field| field.packed == Some(Radix::Decimal),
        set: |field| field.packed = Some(Radix::Decimal),
    },
    Switch {
        name: "bin",
        is_set: |field| field.packed == Some(Radix::Binary),
        set: |field| field.packed = Some(Radix::Binary),
    },
    Switch {
        name: "comma",
        is_set: |field| field.style.has_commas,
        set: |field| field.style.has_commas = true,
    },
    Switch {
        name: "labelled",
        is_set: |field| field.style.is_labelled,
        set: |field| field.style.is_labelled = true,
    },
    Switch { name: "named", is_set: |field| field.is_named, set: |field| field.is_named = true },
    Switch {
        name: "words",
        is_set: |field| field.style.has_words,
        set: |field| field.style.has_words = true,
    },
    Switch { name: "gaps", is_set: |field| field.has_gaps, set: |field| field.has_gaps = true },
    Switch {
        name: "grouped",
        is_set: |field| field.is_grouped,
        set: |field| field.is_grouped = true,
    },
    Switch {
        name: "python",
        is_set: |field| field.coding == Some(Coding::Python),
        set: |field| field.coding = Some(Coding::Python),
    },
    Switch {
        name: "base64",
        is_set: |field| field.coding == Some(Coding::Base64),
        set: |field| field.coding = Some(Coding::Base64),
    },
    Switch { name: "bytes", is_set: |field| field.has_bytes, set: |field| field.has_bytes = true },
    Switch {
        name: "low-first",
        is_set: |field| field.is_low_first,
        set: |field| field.is_low_first = true,
    },
    Switch { name: "ascii", is_set: |field| field.is_ascii, set: |field| field.is_ascii = true },
    Switch {
        name: "reversed",
        is_set: |field| field.order == Order::Reversed,
        set: |field| field.order = Order::Reversed,
    },
    Switch {
        name: "wrapped",
        is_set: |field| field.spread == Spread::Wrapped,
        set: |field| field.spread = Spread::Wrapped,
    },
    Switch {
        name: "columns",
        is_set: |field| field.spread == Spread::Columns,
        set: |field| field.spread = Spread::Columns,
    },
];
