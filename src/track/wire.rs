//! Which wire each detector of a row is on.

/// Where in a frame one detector's value comes, and whether it is the opposite of the others'.
///
/// A row's wiring is one of these for each detector, in the order in which they lie. It is stored
/// as a byte for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Wire(pub(crate) u8);

impl Wire {
    /// The most wires in a row, which is as many as a word holds.
    pub(crate) const MAX: usize = 64;
    const INVERTED: u8 = 0x80;

    #[cfg(feature = "alloc")]
    pub(crate) const fn new(place: usize, is_inverted: bool) -> Self {
        Self(place as u8 | if is_inverted { Self::INVERTED } else { 0 })
    }

    /// Counted from 0.
    #[inline(always)]
    pub(crate) const fn place(self) -> usize {
        (self.0 & !Self::INVERTED) as usize
    }

    #[inline(always)]
    pub(crate) const fn is_inverted(self) -> bool {
        self.0 & Self::INVERTED != 0
    }
}
