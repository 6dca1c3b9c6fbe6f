//! What a record can hold. It knows nothing of layouts, or of guessing them.
//!
//! Each file builds on those before it: [`marks`] parts words, [`stamp`](mod@stamp) reads clocks and
//! dates, [`value`](mod@value) numbers and lists, [`token`] a whole record, and [`table`] its cells.

mod marks;
mod stamp;
pub(super) mod table;
mod token;
mod value;

pub(super) use marks::{
    blanks, is_delimiter, is_in_word, nmea_checksum_holds, separator, split_number,
    trim_separators, unquote, word,
};
pub(super) use stamp::{clock, stamp};
pub(super) use token::{Token, is_comment, longest_list, step, tokens};
pub(super) use value::{List, Style, integer, label, missing, radix, real, value};
