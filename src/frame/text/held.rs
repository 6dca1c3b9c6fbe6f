//! Records that wait for a layout.

/// A record is kept as the low bytes of its line's number, its text, and a line feed.
const NUMBER: usize = size_of::<u32>();

#[derive(Debug)]
pub(super) struct Held<'a> {
    bytes: &'a mut [u8],
    length: usize,
    pub(super) count: usize,
    last_line: u64,
}

/// Some records in order, each with its line.
#[derive(Clone, Copy)]
pub(crate) struct Sample<'s> {
    bytes: &'s [u8],
    /// One more, for which there was no room.
    overflow: Option<(u64, &'s [u8])>,
    pub(super) count: usize,
    last_line: u64,
}

impl<'a> Held<'a> {
    pub(super) const fn new(bytes: &'a mut [u8]) -> Self {
        Self { bytes, length: 0, count: 0, last_line: 0 }
    }

    /// Whether there was room.
    pub(super) fn push(&mut self, line: u64, record: &[u8]) -> bool {
        let Some(room) = self.bytes[self.length..].get_mut(..NUMBER + record.len() + 1) else {
            return false;
        };
        room[..NUMBER].copy_from_slice(&(line as u32).to_le_bytes());
        room[NUMBER..][..record.len()].copy_from_slice(record);
        room[NUMBER + record.len()] = b'\n';
        self.length += room.len();
        self.count += 1;
        self.last_line = line;
        true
    }

    pub(super) fn sample<'s>(&'s self, overflow: Option<(u64, &'s [u8])>) -> Sample<'s> {
        let count = self.count + usize::from(overflow.is_some());
        Sample { bytes: &self.bytes[..self.length], overflow, count, last_line: self.last_line }
    }

    pub(super) fn drop_first(&mut self, count: usize) {
        let left = self.sample(None).after(count);
        let (length, count) = (left.bytes.len(), left.count);
        self.bytes.copy_within(self.length - length..self.length, 0);
        (self.length, self.count) = (length, count);
    }
}

impl Sample<'_> {
    pub(super) fn first(self, count: usize) -> Self {
        Self { count: self.count.min(count), ..self }
    }

    pub(super) fn after(mut self, count: usize) -> Self {
        self.by_ref().take(count).for_each(drop);
        self
    }
}

#[expect(
    clippy::copy_iterator,
    reason = "it is a view, like a slice, that is gone through many times"
)]
impl<'s> Iterator for Sample<'s> {
    type Item = (u64, &'s [u8]);

    fn next(&mut self) -> Option<Self::Item> {
        self.count = self.count.checked_sub(1)?;
        let Some((&number, rest)) = self.bytes.split_first_chunk::<NUMBER>() else {
            return self.overflow.take();
        };
        let (record, rest) = rest.split_at(memchr::memchr(b'\n', rest)?);
        self.bytes = &rest[1..];
        let lines_since = (self.last_line as u32).wrapping_sub(u32::from_le_bytes(number));
        Some((self.last_line - u64::from(lines_since), record))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn records_keep_their_lines_beyond_32_bits() {
        let (mut room, line) = ([0; 16], u64::from(u32::MAX));
        let mut held = Held::new(&mut room);
        assert!(held.push(line, b"ab") && held.push(line + 2, b"") && !held.push(line + 3, b"c"));
        let wanted: [(u64, &[u8]); 3] = [(line, b"ab"), (line + 2, b""), (line + 3, b"c")];
        assert!(held.sample(Some(wanted[2])).eq(wanted));
        held.drop_first(1);
        assert!(held.sample(None).eq([wanted[1]]));
    }
}
