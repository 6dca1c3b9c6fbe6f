//! Rows of cells taken as symbols, for a search of the track.

/// The cells of each whole symbol. Zipping `chunks_exact` would divide, and so could panic.
pub(crate) fn by_symbol(mut cells: &[f32], per_symbol: usize) -> impl Iterator<Item = &[f32]> {
    core::iter::from_fn(move || {
        let symbol;
        (symbol, cells) = cells.split_at_checked(per_symbol)?;
        Some(symbol)
    })
}

/// Takes the erasures off both ends of the first `length` symbols of `buffer`. Returns how many
/// there were at the start, and what is left.
pub(crate) fn trimmed(buffer: &[Option<u8>], length: usize) -> (usize, &[Option<u8>]) {
    let window = buffer.get(..length).unwrap_or(buffer);
    let start = window.iter().position(Option::is_some).unwrap_or(0);
    let end = window.iter().rposition(Option::is_some).map_or(0, |last| last + 1);
    (start, window.get(start..end).unwrap_or_default())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_erasures_at_the_ends_are_trimmed() {
        let buffer = [None, None, Some(1), None, Some(0), None, Some(1)];
        assert_eq!(trimmed(&buffer, 6), (2, &buffer[2..5]));
        assert_eq!(trimmed(&buffer, 99), (2, &buffer[2..]));
        assert_eq!(trimmed(&buffer, 2), (0, &buffer[..0]));
    }
}
