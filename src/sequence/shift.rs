//! The shift rule, named as in Algorithm 1 of Amram, Ashlagi, Rubin, Svoray, Schwartz and Weiss,
//! "An Efficient Shift Rule for the Prefer-Max De Bruijn Sequence".

use super::{Prefer, SequenceError, top_symbol};

/// Gives the symbol after a window, or before it, in `O(n)` time and constant memory.
///
/// The order is the window's length, and has no limit.
///
/// # Step a window
///
/// ```
/// use onetrack::{Prefer, sequence::ShiftRule};
///
/// let rule = ShiftRule::new(3, Prefer::Max)?; // 221201100
/// assert_eq!(rule.next(&[1, 2])?, 0);
/// assert_eq!(rule.previous(&[2, 0])?, 1);
/// # Ok::<(), onetrack::sequence::SequenceError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ShiftRule {
    /// `k - 1`.
    top: u8,
    prefer: Prefer,
}

impl ShiftRule {
    /// The rule for the symbols `0..k`.
    ///
    /// # Errors
    /// Unless `2 <= k <= 256`.
    pub const fn new(k: u16, prefer: Prefer) -> Result<Self, SequenceError> {
        match top_symbol(k) {
            Ok(top) => Ok(Self { top, prefer }),
            Err(error) => Err(error),
        }
    }

    /// The symbol that follows `window`.
    ///
    /// # Errors
    /// If the window is empty or has a symbol outside the alphabet.
    pub fn next(&self, window: &[u8]) -> Result<u8, SequenceError> {
        self.check(window)?;
        let (&first, w) = window.split_first().ok_or(SequenceError::WindowLength(1))?;
        let (sigma, top) = (self.psi(first), self.top);
        let w_prime = self.without_leading_tops(w);

        let next = if sigma < top && self.head(w, sigma) {
            sigma + 1
        } else if sigma == top && w_prime.is_empty() {
            0
        } else if sigma == top && self.head(w, top - 1) {
            // w' = u^m v. The symbol at |v|, which recurs |u| from the end, continues the
            // repetition.
            let tau = |i: usize| w_prime.get(i).map_or(top, |&symbol| self.psi(symbol));
            let u = duval(w_prime.len(), tau).period;
            let sigma_prime = tau(w_prime.len() - u);
            if self.head(w, sigma_prime) { sigma_prime } else { sigma_prime + 1 }
        } else {
            sigma
        };
        Ok(self.psi(next))
    }

    /// The symbol that precedes `window`.
    ///
    /// # Errors
    /// If the window is empty or has a symbol outside the alphabet.
    pub fn previous(&self, window: &[u8]) -> Result<u8, SequenceError> {
        self.check(window)?;
        let (&last, w) = window.split_last().ok_or(SequenceError::WindowLength(1))?;
        let sigma = self.psi(last);

        // For one w, `next` moves each symbol of S = {s : head(ws)} up by one, and k - 1 down to
        // min S. This is that cycle run backwards.
        let previous = if sigma > 0 && self.head(w, sigma - 1) {
            sigma - 1
        } else if self.head(w, sigma) {
            self.top
        } else {
            sigma
        };
        Ok(self.psi(previous))
    }

    /// `head(w sigma)`: moving the leading `k - 1`s to the end gives an expanded Lyndon word.
    fn head(&self, w: &[u8], sigma: u8) -> bool {
        let rest = self.without_leading_tops(w);
        let n = w.len() + 1;
        let rotated = duval(n, |i| match rest.get(i) {
            Some(&symbol) => self.psi(symbol),
            None if i == rest.len() => sigma,
            None => self.top,
        });
        sigma < self.top && rotated.length == n && n.is_multiple_of(rotated.period)
    }

    fn without_leading_tops<'w>(&self, w: &'w [u8]) -> &'w [u8] {
        let t = w.iter().take_while(|&&symbol| self.psi(symbol) == self.top).count();
        w.get(t..).unwrap_or_default()
    }

    /// The complement that carries prefer-max to prefer-min and back.
    fn psi(&self, symbol: u8) -> u8 {
        match self.prefer {
            Prefer::Max => self.top - symbol,
            Prefer::Min => symbol,
        }
    }

    fn check(&self, window: &[u8]) -> Result<(), SequenceError> {
        match window.iter().find(|&&symbol| symbol > self.top) {
            Some(&symbol) => Err(SequenceError::Symbol(symbol)),
            None => Ok(()),
        }
    }
}

/// A prefix `u^m v`, where `u` is a Lyndon word and `v` a proper prefix of it.
struct FractionalPower {
    length: usize,
    /// The length of `u`.
    period: usize,
}

/// The first round of Duval's factorisation: the longest prefix that is a fractional power.
///
/// Its copies of `u` are the word's first Lyndon factors, so the factors are all equal exactly
/// when those copies fill the word. No later round is needed.
fn duval(length: usize, symbol: impl Fn(usize) -> u8) -> FractionalPower {
    let mut period = 1;
    for i in 1..length {
        match symbol(i).cmp(&symbol(i - period)) {
            core::cmp::Ordering::Less => return FractionalPower { length: i, period },
            core::cmp::Ordering::Equal => {}
            core::cmp::Ordering::Greater => period = i + 1,
        }
    }
    FractionalPower { length, period }
}
