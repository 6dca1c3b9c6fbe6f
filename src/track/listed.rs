//! A pattern given symbol by symbol, such as an existing LFSR disc.

#[cfg(feature = "alloc")]
use alloc::vec::Vec;

#[cfg(feature = "alloc")]
use super::TrackError;
use super::{
    distance::Distances,
    ring::{Ring, ring},
};
use crate::{
    sequence::{MAX_ORDER, top_symbol},
    store::Bytes,
};

const MAX_SYMBOLS: usize = 1 << 24;

#[derive(Clone, Debug)]
pub(super) struct Listed<'a> {
    pub(super) alphabet: u16,
    pub(super) order: usize,
    pub(super) symbols: Bytes<'a>,
    /// The index of every window, as little-endian `u32`, in the windows' lexicographic order.
    pub(super) sorted: Bytes<'a>,
    pub(super) distances: Distances,
}

impl Listed<'_> {
    pub(super) fn index_of(&self, window: &[u8]) -> Option<u64> {
        let (sorted, _) = self.sorted.as_chunks();
        let found = sorted.binary_search_by(|&start| {
            let listed = self.symbols_from(u32::from_le_bytes(start) as usize);
            listed.take(self.order).cmp(window.iter().copied())
        });
        Some(u32::from_le_bytes(*sorted.get(found.ok()?)?).into())
    }

    /// The symbols from `start` on, round and round.
    pub(super) fn symbols_from(&self, start: usize) -> Ring<'_> {
        ring(&self.symbols, start)
    }

    pub(super) fn measured(self, closed: bool) -> Self {
        Self { distances: Distances::of(&self.symbols, self.alphabet, self.order, closed), ..self }
    }

    /// Whether stored fields fit one another.
    pub(super) fn is_sound(&self, closed: bool) -> bool {
        let (positions, (sorted, rest)) = (self.symbols.len(), self.sorted.as_chunks());
        top_symbol(self.alphabet).is_ok_and(|top| self.symbols.iter().all(|&symbol| symbol <= top))
            && (2..=MAX_SYMBOLS).contains(&positions)
            && (1..=MAX_ORDER.min(positions)).contains(&self.order)
            && rest.is_empty()
            && sorted.len() == if closed { positions } else { positions - self.order + 1 }
            && sorted.iter().all(|&start| (u32::from_le_bytes(start) as usize) < sorted.len())
    }
}

#[cfg(feature = "alloc")]
impl Listed<'_> {
    /// Indexes `symbols` at `order`, or at the least order that tells all places apart.
    pub(super) fn new(
        symbols: &[u8],
        alphabet: u16,
        order: Option<usize>,
        closed: bool,
    ) -> Result<Self, TrackError> {
        use crate::sequence::SequenceError;

        let (top, positions) = (top_symbol(alphabet)?, symbols.len());
        if !(2..=MAX_SYMBOLS).contains(&positions) {
            return Err(TrackError::SymbolCount);
        }
        if let Some(&symbol) = symbols.iter().find(|&&symbol| symbol > top) {
            return Err(SequenceError::Symbol(symbol).into());
        }
        if order.is_some_and(|order| !(1..=MAX_ORDER).contains(&order)) {
            return Err(SequenceError::Order(MAX_ORDER).into());
        }

        let wrap = symbols.iter().cycle().take(if closed { MAX_ORDER } else { 0 });
        let extended: Vec<u8> = symbols.iter().chain(wrap).copied().collect();
        let longest =
            |start: u32| &extended[start as usize..extended.len().min(start as usize + MAX_ORDER)];
        let mut starts: Vec<u32> = (0..positions as u32).collect();
        starts.sort_unstable_by_key(|&start| (longest(start), start));

        // The two places that look alike for longest are neighbours in this order.
        let shared = |pair: &[u32]| {
            longest(pair[0]).iter().zip(longest(pair[1])).take_while(|(a, b)| a == b).count()
        };
        let worst = starts
            .windows(2)
            .min_by_key(|pair| core::cmp::Reverse(shared(pair)))
            .unwrap_or(&[0, 0]);
        let least = shared(worst) + 1;
        let (first, second) = (worst[0].min(worst[1]), worst[0].max(worst[1]));
        // No order at all would tell the laps of a ring that repeats.
        let lap = |start: u32| ring(symbols, start as usize).take(positions);
        if order.is_none() && least > MAX_ORDER && !(closed && lap(first).eq(lap(second))) {
            return Err(TrackError::NeedsHigherOrder(first.into(), second.into()));
        }
        let order = order.unwrap_or(least.min(MAX_ORDER).min(positions));
        if order < least {
            return Err(TrackError::Collision(first.into(), second.into()));
        }
        if order > positions {
            return Err(TrackError::OrderTooHigh);
        }

        starts.retain(|&start| closed || start as usize + order <= positions);
        let sorted: Vec<u8> = starts.iter().flat_map(|start| start.to_le_bytes()).collect();
        let (symbols, distances) = (symbols.to_vec().into(), Distances::UNKNOWN);
        Ok(Self { alphabet, order, symbols, sorted: sorted.into(), distances }.measured(closed))
    }

    pub(super) fn into_owned(self) -> Listed<'static> {
        let Self { alphabet, order, symbols, sorted, distances } = self;
        Listed {
            alphabet,
            order,
            symbols: symbols.into_owned(),
            sorted: sorted.into_owned(),
            distances,
        }
    }
}
