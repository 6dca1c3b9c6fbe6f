//! The kinds of frame that an encoder reads.

use bitvec::{order::BitOrder, slice::BitSlice, store::BitStore};

use super::{AsTrack, Encoder, Reading, resolution::Grain};
use crate::{
    Direction, Refusal,
    frame::{Frame, Window, WireFrame},
    locate::Sample,
};

/// A frame that an [`Encoder`] can read.
///
/// | Sensor | Frame |
/// |---|---|
/// | A row of detectors | [`Window`], or `&[Option<u8>]` with `None` for an erasure |
/// | The same, over raw Manchester cells | [`Cells`] |
/// | A row of analog detectors | [`Levels`] |
/// | A head that reads a symbol at each clock edge | [`Step`] |
/// | A line sensor | [`Scan`]; or with no floating point, [`QuickScan`] |
/// | A camera | `vision::Picture`, or a `&vision::Sighting` of one |
/// | Any, through a reader | [`Frame`], [`WireFrame`], or a `Frame` with its `frame::Origin` |
/// | Any, that gave no frame when one was due | [`Refusal`], as the reason |
pub trait Input: sealed::Read {}

impl<F: sealed::Read> Input for F {}

pub(super) use sealed::{Context, Read};

mod sealed {
    use super::{AsTrack, Encoder, Reading};

    /// What comes with a frame.
    pub struct Context<'w> {
        pub micros: Option<u64>,
        /// None to use the encoder's own.
        pub workspace: Option<&'w mut [f32]>,
    }

    pub trait Read {
        fn read_by<T: AsTrack>(self, encoder: &mut Encoder<T>, context: Context) -> Reading;
    }
}

/// A window of raw Manchester cells, 1 for dark, that may start in mid-symbol. A pair of equal
/// cells is an erasure. The position is that of the first cell.
#[derive(Clone, Copy, Debug)]
#[expect(clippy::exhaustive_structs, reason = "it only names what its window holds")]
pub struct Cells<W>(pub W);

/// The symbol that a one-bit head read at a clock edge, and the way that the edge was crossed.
#[derive(Clone, Copy, Debug)]
#[expect(clippy::exhaustive_structs, reason = "an edge gives no more")]
pub struct Step(pub u8, pub Direction);

/// The readings of a row of up to 32 analog detectors, one for each symbol of a plain track. A
/// higher one is brighter. The position is the one under the first detector's centre.
///
/// Each detector's range and place are learnt as the track moves. Frames are refused for the first
/// `3n` to `4n` symbols, unless [`Encoder::set_detectors`] says what was learnt before.
#[derive(Clone, Copy, Debug)]
#[expect(clippy::exhaustive_structs, reason = "it only names what its samples are")]
pub struct Levels<'a, S>(pub &'a [S]);

/// The samples of a line sensor. A higher one is brighter, and they run in track order.
#[derive(Clone, Copy, Debug)]
#[expect(clippy::exhaustive_structs, reason = "it only names what its samples are")]
pub struct Scan<'a, S>(pub &'a [S]);

/// A [`Scan`] that is read as [`Settings::quick`](super::Settings::quick) says, whatever the settings
/// are. Firmware that reads only these links no other code for scans, and needs no workspace.
#[derive(Clone, Copy, Debug)]
#[expect(clippy::exhaustive_structs, reason = "it only names what its samples are")]
pub struct QuickScan<'a, S>(pub &'a [S]);

impl Read for Window {
    #[inline(always)]
    fn read_by<T: AsTrack>(
        self,
        encoder: &mut Encoder<T>,
        Context { micros, .. }: Context,
    ) -> Reading {
        let result = encoder.place_word(self, micros);
        encoder.conclude(result, Grain::Symbol(self.length), micros)
    }
}

impl<S: BitStore, O: BitOrder> Read for Window<&BitSlice<S, O>> {
    fn read_by<T: AsTrack>(
        self,
        encoder: &mut Encoder<T>,
        Context { micros, .. }: Context,
    ) -> Reading {
        let result = encoder.place_unpacked(self, true, micros);
        encoder.conclude(result, Grain::Symbol(self.length), micros)
    }
}

impl Read for &[Option<u8>] {
    fn read_by<T: AsTrack>(
        self,
        encoder: &mut Encoder<T>,
        Context { micros, .. }: Context,
    ) -> Reading {
        let result = encoder.place_unpacked(self, false, micros);
        encoder.conclude(result, Grain::Symbol(self.len()), micros)
    }
}

impl Read for Cells<Window> {
    fn read_by<T: AsTrack>(self, encoder: &mut Encoder<T>, context: Context) -> Reading {
        encoder.read_cells(self.0, context.micros)
    }
}

impl<S: BitStore, O: BitOrder> Read for Cells<Window<&BitSlice<S, O>>> {
    fn read_by<T: AsTrack>(self, encoder: &mut Encoder<T>, context: Context) -> Reading {
        encoder.read_cells(self.0, context.micros)
    }
}

impl Read for Cells<&[Option<u8>]> {
    fn read_by<T: AsTrack>(self, encoder: &mut Encoder<T>, context: Context) -> Reading {
        encoder.read_cells(self.0, context.micros)
    }
}

impl Read for Step {
    fn read_by<T: AsTrack>(self, encoder: &mut Encoder<T>, context: Context) -> Reading {
        encoder.read_step(self.0, self.1, context.micros)
    }
}

impl<S: Sample> Read for Scan<'_, S> {
    fn read_by<T: AsTrack>(
        self,
        encoder: &mut Encoder<T>,
        Context { micros, workspace }: Context,
    ) -> Reading {
        let result = encoder.place_scan(self.0, micros, workspace);
        encoder.conclude(result, Grain::Fine, micros)
    }
}

impl<S: Sample> Read for QuickScan<'_, S> {
    #[inline(always)]
    fn read_by<T: AsTrack>(
        self,
        encoder: &mut Encoder<T>,
        Context { micros, .. }: Context,
    ) -> Reading {
        let result = encoder.place_quickly(self.0, micros);
        encoder.conclude(result, Grain::Fine, micros)
    }
}

impl<S: Sample> Read for Levels<'_, S> {
    #[inline(always)]
    fn read_by<T: AsTrack>(
        self,
        encoder: &mut Encoder<T>,
        Context { micros, .. }: Context,
    ) -> Reading {
        let result = encoder.place_levels(self.0, micros);
        encoder.conclude(result, Grain::Fine, micros)
    }
}

impl Read for Refusal {
    fn read_by<T: AsTrack>(
        self,
        encoder: &mut Encoder<T>,
        Context { micros, .. }: Context,
    ) -> Reading {
        encoder.state.head.miss();
        encoder.pass_time(micros);
        encoder.conclude(Err(self), Grain::Symbol(0), micros)
    }
}

impl Read for Frame<'_> {
    fn read_by<T: AsTrack>(self, encoder: &mut Encoder<T>, context: Context) -> Reading {
        match self {
            Self::Window(symbols) => symbols.read_by(encoder, context),
            Self::Cells(cells) => Cells(cells).read_by(encoder, context),
            Self::Levels(levels) => Levels(levels).read_by(encoder, context),
            Self::Scan(samples) => Scan(samples).read_by(encoder, context),
            Self::Step(symbol, direction) => Step(symbol, direction).read_by(encoder, context),
            Self::Cut => Refusal::Cut.read_by(encoder, context),
        }
    }
}

/// The device's own time is taken before any other, and its counter tells of lost frames.
impl Read for WireFrame<'_> {
    fn read_by<T: AsTrack>(self, encoder: &mut Encoder<T>, context: Context) -> Reading {
        encoder.note_losses(self.missed, self.restarted);
        self.frame.read_by(encoder, Context { micros: self.micros.or(context.micros), ..context })
    }
}

#[cfg(feature = "alloc")]
impl<F: Read> Read for (F, crate::frame::Origin) {
    #[inline]
    fn read_by<T: AsTrack>(self, encoder: &mut Encoder<T>, context: Context) -> Reading {
        let (frame, origin) = self;
        encoder.note_losses(origin.missed.saturating_add(origin.garbled), origin.restarted);
        frame.read_by(encoder, Context { micros: origin.micros.or(context.micros), ..context })
    }
}

impl<T: AsTrack> Encoder<T> {
    fn note_losses(&mut self, frames: u32, restarted: bool) {
        if restarted { self.restart() } else { self.miss(frames) }
    }
}
