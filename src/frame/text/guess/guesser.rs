//! What a guess is made from, and what comes of it.

use super::tuning::MAX_RIVALS;
use crate::frame::text::{Kind, Layout, TextFormat, gather::Gather, held::Sample};
use crate::store::CHECKSUM;

/// Layouts that nothing decides between.
pub(crate) type Rivals = [Option<Layout>; MAX_RIVALS];

pub(crate) struct Guesser<'g, 'a, 's> {
    pub(crate) format: TextFormat<'a>,
    pub(crate) gather: &'g mut Gather<'a>,
    pub(crate) sample: Sample<'s>,
    pub(crate) stage: Stage,
}

/// Why a guess is asked for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Stage {
    /// A source has gone quiet.
    Live,
    Growing,
    /// No more can be held.
    Full,
    /// The records did not fit the layout, but the next one does.
    Resumed,
    Ended,
}

#[expect(clippy::large_enum_variant, reason = "there is no allocator")]
pub(crate) enum Outcome {
    Nothing,
    /// More records will tell.
    Early,
    /// It will do for the records so far.
    Likely(Guess),
    Sure(Guess),
    Doubt(Rivals),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Guess {
    pub(crate) layout: Layout,
    /// Digests of the frame's label, whole and less its digits.
    pub(super) label: u32,
    pub(super) letters: u32,
    pub(super) is_trusted: bool,
    pub(super) is_list: bool,
    /// Whether its window has those of its rivals within it.
    pub(super) is_joined: bool,
    /// A digest of the line that names the columns, which may fit the layout too.
    pub(crate) header: Option<u32>,
}

impl Stage {
    /// Whether no more records can be waited for.
    pub(crate) const fn is_last(self) -> bool {
        !matches!(self, Self::Live | Self::Growing)
    }
}

impl Guess {
    pub(super) const fn of(layout: Layout) -> Self {
        let (is_trusted, is_joined) = (true, layout.field.is_grouped);
        Self { layout, label: 0, letters: 0, is_trusted, is_list: false, is_joined, header: None }
    }

    pub(crate) fn is_header(&self, record: &[u8]) -> bool {
        self.header.is_some_and(|digest| digest == CHECKSUM.checksum(record))
    }

    /// The user's layout, if it leaves nothing to find out.
    pub(crate) fn given(format: &TextFormat) -> Option<Self> {
        let mut layout = *format.layout?;
        layout.field.count = layout.field.count.or(format.window_length(&layout.field));
        let is_complete = layout.field.count.is_some() || layout.field.kind == Kind::Steps;
        is_complete.then_some(Self::of(layout))
    }
}
