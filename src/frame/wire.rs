//! The binary frame for firmware to send: postcard and a CRC-32, delimited by COBS.

use bitvec::{field::BitField, order::Msb0, slice::BitSlice, view::BitView};
use serde::{Deserialize, Serialize, Serializer, ser::SerializeSeq};

use super::{Frame, MAX_WINDOW, Outcome, Report, Seen, Skip, Window};
use crate::{
    Direction,
    store::{Seal, StoreError},
};

const SEAL: Seal = Seal { tag: b"", version: 1 };
/// Format 2 adds levels and reports. Only they are sent in it, so that any other frame suits any reader.
const SEAL_2: Seal = Seal { tag: b"", version: 2 };
/// Format 3 adds a report whose turns are in doubt, and likewise only that is sent in it.
const SEAL_3: Seal = Seal { tag: b"", version: 3 };
/// COBS leaves this byte out of a frame, so that it can part frames.
const DELIMITER: u8 = 0;
/// A counter that jumps further than this has been reset.
const MAX_GAP: u32 = 1 << 24;

/// What a device sends in one frame.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Payload<'a> {
    /// Symbols or cells, with `None` for an erasure.
    Window(&'a [Option<u8>]),
    /// A line scan of 8-bit samples.
    Scan8(&'a [u8]),
    /// A line scan of samples up to 16 bits.
    Scan16(&'a [u16]),
    /// One clock edge of a head that reads a symbol at a time.
    Step(u8, Direction),
    /// A window in a word. It arrives as [`Frame::Window`].
    Packed(Window),
    /// A window in bytes, as from a chain of shift registers. It arrives likewise.
    Bits(Window<&'a BitSlice<u8, Msb0>>),
    /// The readings of a row of analog detectors.
    Levels(&'a [u16]),
    /// A reading that the device has worked out for itself.
    Report(&'a Report),
}

// `Message` and `Body` are the formats. The order of their fields and variants is the format.

#[derive(Serialize, Deserialize)]
struct Message<B> {
    counter: u32,
    micros: Option<u64>,
    body: B,
}

/// Its lists are read as slices of the frame, and written from iterators.
#[derive(Serialize, Deserialize)]
enum Body<Symbols, Erasures, Bytes, Pairs> {
    /// Symbols of `bits` bits from the top of each byte down, and likewise a bit for each erasure.
    /// With no erasures that list is empty.
    Window {
        length: u16,
        bits: u8,
        symbols: Symbols,
        erasures: Erasures,
    },
    Scan8(Bytes),
    /// Little-endian.
    Scan16(Pairs),
    Step(u8, Direction),
    /// Little-endian; from format 2.
    Levels(Pairs),
    /// From format 2.
    Report(Outcome),
}

type Received<'a> = Message<Body<&'a [u8], &'a [u8], &'a [u8], &'a [u8]>>;

/// Bytes that serialise as a slice would, without being gathered into one.
struct Unbuffered<I>(I);

impl<I: Iterator<Item = u8> + Clone> Serialize for Unbuffered<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut list = serializer.serialize_seq(Some(self.0.clone().count()))?;
        self.0.clone().try_for_each(|byte| list.serialize_element(&byte))?;
        list.end()
    }
}

/// The symbol at each place of a window, whatever its form.
type SymbolAt<'a> = &'a dyn Fn(usize) -> Option<u8>;

/// The bytes of `count` fields of `bits` bits each.
fn pack(
    count: usize,
    bits: u8,
    symbol: SymbolAt,
    field: fn(Option<u8>) -> u8,
) -> impl Iterator<Item = u8> + Clone {
    (0..count).step_by(usize::from(8 / bits)).map(move |first| {
        let mut byte = 0_u8;
        for (slot, at) in byte.view_bits_mut::<Msb0>().chunks_mut(bits.into()).zip(first..count) {
            slot.store_be(field(symbol(at)));
        }
        byte
    })
}

fn little_endian(samples: &[u16]) -> impl Iterator<Item = u8> + Clone {
    samples.iter().flat_map(|sample| sample.to_le_bytes())
}

fn unpack(bytes: &[u8], bits: u8) -> impl Iterator<Item = u8> {
    bytes.view_bits::<Msb0>().chunks(bits.into()).map(BitField::load_be)
}

/// Numbers and encodes a device's frames.
///
/// # Send a window
///
/// ```
/// use onetrack::frame::{Payload, WireEncoder};
///
/// let (mut encoder, mut buffer) = (WireEncoder::new(), [0; WireEncoder::buffer_size(4)]);
/// let bytes = encoder.to_slice(Payload::Window(&[Some(1), None, Some(0), Some(1)]), None, &mut buffer)?;
/// assert_eq!(bytes.len(), 17);
/// # Ok::<(), onetrack::StoreError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct WireEncoder {
    counter: u32,
}

impl WireEncoder {
    /// An encoder whose first frame is number 0.
    pub const fn new() -> Self {
        Self { counter: 0 }
    }

    /// An encoder whose first frame has this number.
    pub const fn starting_at(counter: u32) -> Self {
        Self { counter }
    }

    /// Enough bytes to encode or read any frame of this many symbols or samples. A report
    /// needs as many as 32 samples.
    pub const fn buffer_size(values: usize) -> usize {
        let message = 2 * values + 32;
        message + message / 254 + 4
    }

    /// Encodes the next frame, with its time in microseconds if the device has a clock.
    ///
    /// A delimiter stands at both ends, so that the frame is whole even after a boot message.
    ///
    /// # Errors
    /// If the buffer is too small, or a window longer than [`MAX_WINDOW`], its word or its mask.
    pub fn to_slice<'b>(
        &mut self,
        payload: Payload,
        micros: Option<u64>,
        buffer: &'b mut [u8],
    ) -> Result<&'b [u8], StoreError> {
        let symbol = |at| match payload {
            Payload::Window(window) => window.symbol(at),
            Payload::Packed(window) => window.symbol(at),
            Payload::Bits(window) => window.symbol(at),
            _ => None,
        };
        let window = |length: usize, is_sound: bool| {
            if length > MAX_WINDOW || !is_sound {
                return Err(StoreError::WindowTooLong);
            }
            let highest = (0..length).filter_map(symbol).max().unwrap_or(0).max(1);
            let bits = (highest.ilog2() as u8 + 1).next_power_of_two();
            let masked = if (0..length).all(|at| symbol(at).is_some()) { 0 } else { length };
            Ok(Body::Window {
                length: length as u16,
                bits,
                symbols: Unbuffered(pack(length, bits, &symbol, |symbol| symbol.unwrap_or(0))),
                erasures: Unbuffered(pack(masked, 1, &symbol, |symbol| symbol.is_none().into())),
            })
        };
        let pairs = |samples| Unbuffered(little_endian(samples));
        let body = match payload {
            Payload::Window(symbols) => window(symbols.len(), true)?,
            Payload::Packed(word) => window(word.len(), word.is_sound())?,
            Payload::Bits(bits) => window(bits.len(), bits.is_sound())?,
            Payload::Scan8(samples) => Body::Scan8(samples),
            Payload::Scan16(samples) => Body::Scan16(pairs(samples)),
            Payload::Levels(levels) => Body::Levels(pairs(levels)),
            Payload::Step(symbol, direction) => Body::Step(symbol, direction),
            Payload::Report(report) => Body::Report(report.0),
        };
        let seal = match payload {
            Payload::Report(Report(Outcome::TurnsInDoubt(_))) => SEAL_3,
            Payload::Levels(_) | Payload::Report(_) => SEAL_2,
            _ => SEAL,
        };
        let message = Message { counter: self.counter, micros, body };

        // The message is sealed a little way in, and stuffed from there toward the start.
        let size = seal.size(&message);
        let gap = 1 + cobs::max_encoding_overhead(size);
        let frame = buffer.get_mut(..gap + size + 1).ok_or(StoreError::BufferTooSmall)?;
        seal.close(&message, &mut frame[gap..])?;
        let length = stuff(frame, gap..gap + size);
        self.counter = self.counter.wrapping_add(1);
        Ok(&frame[..length])
    }
}

/// Writes `buffer[message]` as a delimited COBS frame at the start of `buffer`; returns its length.
///
/// The `cobs` crate needs a second buffer for this, which would double a scan's memory.
fn stuff(buffer: &mut [u8], message: core::ops::Range<usize>) -> usize {
    let (mut code, mut end) = (1, 2);
    for read in message {
        let byte = buffer[read];
        if end - code == 0xff {
            (buffer[code], code, end) = (0xff, end, end + 1);
        }
        if byte == DELIMITER {
            (buffer[code], code) = ((end - code) as u8, end);
        } else {
            buffer[end] = byte;
        }
        end += 1;
    }
    (buffer[0], buffer[code], buffer[end]) = (DELIMITER, (end - code) as u8, DELIMITER);
    end + 1
}

/// A frame as it arrived.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct WireFrame<'a> {
    /// The sensor's data.
    pub frame: Frame<'a>,
    /// The device's number for it.
    pub counter: u32,
    /// The device's time, if it sent one.
    pub micros: Option<u64>,
    /// How many frames the counter skipped just before this one.
    pub missed: u32,
    /// Whether the counter started again, as after a reset. The frames missed are then unknown.
    pub restarted: bool,
}

/// Any message as it arrived.
pub(super) struct Arrival<'a> {
    pub(super) content: Content<'a>,
    pub(super) counter: u32,
    pub(super) micros: Option<u64>,
    pub(super) missed: u32,
    pub(super) restarted: bool,
}

pub(super) enum Content<'a> {
    Frame(Frame<'a>),
    #[cfg_attr(not(feature = "alloc"), expect(dead_code, reason = "only a log passes it on"))]
    Report(Report),
}

/// Reads what a [`WireEncoder`] sends. Damage costs only the frames that it touches.
#[derive(Debug)]
pub struct WireReader<'a> {
    buffer: &'a mut [u8],
    length: usize,
    expected: Option<u32>,
    symbols: [Option<u8>; MAX_WINDOW],
    samples: &'a mut [f32],
}

impl<'a> WireReader<'a> {
    /// A reader of frames that fit `buffer`, and of scans that fit `samples`.
    pub const fn new(buffer: &'a mut [u8], samples: &'a mut [f32]) -> Self {
        Self { buffer, length: 0, expected: None, symbols: [None; MAX_WINDOW], samples }
    }

    /// Reads more of the stream. `each` gets every frame, or why some bytes were none.
    pub fn feed(&mut self, bytes: &[u8], mut each: impl FnMut(Result<WireFrame, Skip>)) {
        self.feed_any(bytes, |arrival| {
            each(arrival.and_then(|Arrival { content, counter, micros, missed, restarted }| {
                let Content::Frame(frame) = content else { return Err(Skip::Report) };
                Ok(WireFrame { frame, counter, micros, missed, restarted })
            }));
        });
    }

    pub(super) fn feed_any(&mut self, bytes: &[u8], mut each: impl FnMut(Result<Arrival, Skip>)) {
        let mut start = 0;
        for end in memchr::memchr_iter(DELIMITER, bytes) {
            self.append(&bytes[start..end]);
            if self.length > 0 {
                each(self.end_frame());
            }
            start = end + 1;
        }
        self.append(&bytes[start..]);
    }

    /// The bytes so far of the frame being read.
    pub fn pending(&self) -> usize {
        self.length
    }

    fn append(&mut self, bytes: &[u8]) {
        let end = self.length.saturating_add(bytes.len());
        if let Some(free) = self.buffer.get_mut(self.length..end) {
            free.copy_from_slice(bytes);
        }
        self.length = end;
    }

    fn end_frame(&mut self) -> Result<Arrival<'_>, Skip> {
        let stuffed = self.buffer.get_mut(..core::mem::take(&mut self.length)).ok_or(Skip::Long)?;
        let length = cobs::decode_in_place(stuffed).map_err(|_| Skip::Damaged)?;
        let is_its_own = |seal: &Seal| stuffed.first() == Some(&seal.version);
        let seal = [SEAL_2, SEAL_3].into_iter().find(is_its_own).unwrap_or(SEAL);
        let Message { counter, micros, body }: Received =
            seal.open(&stuffed[..length]).map_err(|error| match error {
                StoreError::UnknownVersion(_) => Skip::Version,
                _ => Skip::Damaged,
            })?;
        let arrival = |content, expected: &mut Option<u32>| {
            let expected = expected.replace(counter.wrapping_add(1));
            let gap = expected.map_or(0, |expected| counter.wrapping_sub(expected));
            let restarted = gap > MAX_GAP;
            Arrival { content, counter, micros, missed: if restarted { 0 } else { gap }, restarted }
        };
        let frame = match body {
            Body::Report(outcome) => {
                return Ok(arrival(Content::Report(Report(outcome)), &mut self.expected));
            }
            Body::Window { length, bits, symbols, erasures } => {
                let length = usize::from(length);
                let holds =
                    |list: &[u8], bits: u8| list.len() == (length * usize::from(bits)).div_ceil(8);
                if !(matches!(bits, 1 | 2 | 4 | 8)
                    && holds(symbols, bits)
                    && (erasures.is_empty() || holds(erasures, 1)))
                {
                    return Err(Skip::Damaged);
                }
                let values =
                    unpack(symbols, bits).zip(unpack(erasures, 1).chain(core::iter::repeat(0)));
                Frame::Window(gather(
                    &mut self.symbols,
                    length,
                    values.map(|(symbol, erased)| (erased == 0).then_some(symbol)),
                )?)
            }
            Body::Scan8(bytes) => Frame::Scan(gather(
                self.samples,
                bytes.len(),
                bytes.iter().map(|&sample| sample.into()),
            )?),
            Body::Scan16(bytes) => Frame::Scan(samples(self.samples, bytes)?),
            Body::Levels(bytes) => Frame::Levels(samples(self.samples, bytes)?),
            Body::Step(symbol, direction) => Frame::Step(symbol, direction),
        };
        Ok(arrival(Content::Frame(frame), &mut self.expected))
    }
}

/// The 16-bit samples in `bytes`.
fn samples<'s>(buffer: &'s mut [f32], bytes: &[u8]) -> Result<&'s [f32], Skip> {
    let (pairs, []) = bytes.as_chunks() else { return Err(Skip::Damaged) };
    gather(buffer, pairs.len(), pairs.iter().map(|&pair| u16::from_le_bytes(pair).into()))
}

fn gather<T>(
    buffer: &mut [T],
    length: usize,
    values: impl Iterator<Item = T>,
) -> Result<&[T], Skip> {
    let buffer = buffer.get_mut(..length).ok_or(Skip::Long)?;
    buffer.iter_mut().zip(values).for_each(|(slot, value)| *slot = value);
    Ok(buffer)
}

#[cfg(test)]
mod tests {
    use std::{vec, vec::Vec};

    use super::*;

    /// Runs of 254 bytes with no zero are where COBS changes its code.
    #[test]
    fn stuffing_in_place_is_undone_by_the_cobs_crate() {
        for length in [1, 2, 253, 254, 255, 508, 509, 600] {
            for zero in [0, length / 2, length - 1, length] {
                let message: Vec<u8> =
                    (0..length).map(|at| if at == zero { 0 } else { at as u8 | 1 }).collect();
                let gap = 1 + cobs::max_encoding_overhead(length);
                let mut buffer = [vec![7; gap], message.clone(), vec![7]].concat();
                let end = stuff(&mut buffer, gap..gap + length);
                let [DELIMITER, stuffed @ .., DELIMITER] = &mut buffer[..end] else {
                    panic!("no delimiters")
                };
                assert!(!stuffed.contains(&DELIMITER));
                let unstuffed = cobs::decode_in_place(stuffed).unwrap();
                assert_eq!(stuffed[..unstuffed], message);
            }
        }
    }

    #[test]
    fn symbols_are_packed_from_the_top_of_each_byte() {
        let symbols = [3, 0, 1, 2, 1];
        let symbol = |at: usize| Some(symbols[at]);
        let packed: Vec<u8> = pack(5, 2, &symbol, Option::unwrap).collect();
        assert_eq!(packed, [0b1100_0110, 0b0100_0000]);
        assert!(unpack(&packed, 2).take(5).eq(symbols));
    }

    #[test]
    fn a_true_checksum_on_lists_of_the_wrong_size_is_damage() {
        let window =
            |length, bits, erasures| Body::Window { length, bits, symbols: &[0xff][..], erasures };
        for body in [
            window(9, 1, &[][..]),
            window(2, 3, &[]),
            window(8, 1, &[1, 1]),
            Body::Scan16(&[1, 2, 3][..]),
        ] {
            let message: Received = Message { counter: 0, micros: None, body };
            let (mut frame, size) = ([0; 64], SEAL.size(&message));
            SEAL.close(&message, &mut frame[2..]).unwrap();
            let end = stuff(&mut frame, 2..2 + size);
            let (mut buffer, mut samples, mut read) = ([0; 64], [0.0; 8], vec![]);
            WireReader::new(&mut buffer, &mut samples)
                .feed(&frame[..end], |it| read.push(it.err()));
            assert_eq!(read, [Some(Skip::Damaged)]);
        }
    }
}
