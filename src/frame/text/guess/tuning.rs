//! The thresholds of the guessing, each with its reason.

pub(super) use crate::frame::text::draft::ROWS;

/// A fraction, as its numerator and denominator.
pub(super) struct Share(usize, usize);

impl Share {
    pub(super) const fn is_reached(&self, part: usize, whole: usize) -> bool {
        part * self.1 >= whole * self.0
    }
}

// How much evidence is needed.

/// A message may come twice. A form that comes this often is believed.
pub(super) const MIN_REPEATS: usize = 3;
/// A burst of noise cuts several frames alike, so a new length must come more often.
pub(super) const MIN_NEW_LENGTH: usize = 5;
/// A layout stands once its frames have changed this often, which shows the fields that vary.
pub(super) const ENOUGH_CHANGES: usize = 12;
/// A shaft at rest shows little, but is waited for no longer than this many records.
pub(super) const MAX_WAIT: usize = 256;
/// Lines that may be parts of one frame are held for longer, since a frame may have hundreds.
pub(super) const MAX_WAIT_FOR_PARTS: usize = 1024;
/// More layouts than this are no help to a user who must choose one.
pub(super) const MAX_RIVALS: usize = 4;
/// A boot message has about this many forms that could be frames.
pub(super) const MAX_FORMS: usize = 12;
/// Boot messages print addresses too, so packed words must be this share of all candidates.
pub(super) const PACKED_SHARE_DIVISOR: usize = 4;

// What the track must show.

/// Bare windows fit anywhere, so they show nothing until they have changed this often.
pub(super) const MIN_CHANGES: usize = 4;
/// So many frames must fit or move smoothly. The rest allows for faults and for fast moves.
pub(super) const SOUND: Share = Share(3, 4);
/// A line goes on from the last if it starts within so many symbols of where that one ends. A
/// short scan is placed to about a tenth.
pub(super) const MAX_SEAM: f64 = 0.25;
/// Padding or flags fill at most a byte at each end of a window.
pub(super) const MAX_PADDING: u32 = 8;

// What stands beside a frame.

/// A time and a counter may stand at each end of a list of symbols.
pub(super) const MAX_BESIDE_SYMBOLS: usize = 2;
/// A time, a counter and a setting may stand at each end of a scan.
pub(super) const MAX_BESIDE_SAMPLES: usize = 3;
/// A column is no detector if this share of it is no symbol. One garbled line is less.
pub(super) const NO_SYMBOLS: Share = Share(1, 3);
/// A counter goes up by one in this share of its steps. It may skip a frame, or wrap round.
pub(super) const COUNTING: Share = Share(3, 4);
/// The steps of a timer agree to this fraction, and those of a noisy pixel do not.
pub(super) const TIMER_JITTER: f32 = 0.01;
/// No pixel is this many times brighter than all the others.
pub(super) const BEYOND_PEAK: f32 = 2.0;
/// Noise and uneven light put an end pixel up to this share of the others' range outside it.
pub(super) const RANGE_MARGIN: f32 = 0.125;
/// Line sensors have a multiple of this many pixels.
pub(super) const ROUND_PIXELS: usize = 16;
/// What names a sensor stands within this many bytes before its frame: a terminal's width.
pub(super) const MAX_PREFIX: usize = 80;
/// So many rows must have one shape before their frame, or else that text is passed over.
pub(super) const SAME_PREFIX: Share = Share(7, 8);
/// Likewise for what follows a frame, which more often has an optional remark.
pub(super) const SAME_SUFFIX: Share = Share(3, 4);

// Frames of several lines.

/// A line with one pixel has at most a time, an index and the value. More make it a row of pixels.
pub(super) const MAX_LISTING_NUMBERS: usize = 3;
/// A listing is preferred where under this share of the records are frames by themselves.
pub(super) const WHOLE_FRAMES: Share = Share(1, 4);
/// The line that starts a frame is among this many before its first row.
pub(super) const MAX_HEADINGS: usize = 3;
