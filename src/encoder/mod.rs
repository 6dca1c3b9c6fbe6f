//! The front door: settings go in once, then any frame goes in and one [`Reading`] comes out.
//!
//! ```text
//! frame -> mounting -> locate or vision -> motion -> trust -> error map -> zero -> reading
//! ```

mod input;
mod levels;
mod measure;
mod mounting;
mod orientation;
mod part;
#[cfg(feature = "alloc")]
mod pictures;
mod reading;
mod resolution;
mod scans;
mod settings;
mod windows;

pub use input::{Cells, Input, Levels, QuickScan, Scan, Step};
pub use mounting::Mounting;
pub use part::AsTrack;
#[cfg(feature = "alloc")]
pub(crate) use part::installation;
pub use reading::{Reading, Status, Value};
#[cfg(feature = "alloc")]
pub(crate) use settings::corrected;
pub use settings::{Settings, SettingsError, Unit};

// These were released here, and so can still be named here. Nothing in this module uses them.
#[doc(hidden)]
pub use crate::advice::{Diagnosis, Shortfall, Suitability};
#[cfg(feature = "alloc")]
#[doc(hidden)]
pub use crate::advice::{Plan, SensorError, SensorSpec as Sensor, Survey};

use self::{input::Context, resolution::Placed};
use crate::{
    Fix, Refusal,
    locate::{
        levels::Row,
        motion::{Clock, Gap, Promise, Register, Speedometer, Tracker, Trust},
        scan::{Start, quick::Trail},
    },
};

/// How many floats [`Encoder::read_in`] needs for a scan of so many `pixels`.
pub const fn workspace_len(pixels: usize) -> usize {
    crate::Scanner::workspace_len(pixels)
}

/// Turns the frames of one sensor into readings.
///
/// `T` is the track, or a reference or a pointer to it. If the track carries a calibration, that is
/// applied. An encoder needs no allocator, and a program links the decoders of only those kinds of
/// [`Input`] that it reads.
///
/// # Follow a shaft, and ask between frames
///
/// ```
/// use onetrack::{Design, Encoder, Settings, Shape, Unit, Window};
///
/// let track = Design::new(Shape::disc(80.0, 8.0)).positions(360)?;
/// let mut encoder = Encoder::with_settings(&track, Settings::new().max_speed(9.0, Unit::Turns))?;
/// for (index, micros) in [(100, 0), (102, 1000), (104, 2000)] {
///     let bits = track.pattern().symbols_from(index).take(18).fold(0, |bits, bit| bits << 1 | u64::from(bit));
///     let reading = encoder.read_at(Window::packed(bits, 18), micros);
///     assert_eq!(reading.index, Some(index));
/// }
/// let later = encoder.predict(2500);
/// assert_eq!((later.degrees, later.speed), (Some(105.0), Some(2000.0)));
/// assert!(!encoder.predict(9000).is_ok());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Keep one in a `static`
///
/// ```
/// use std::sync::Mutex;
/// use onetrack::{Encoder, Track};
///
/// static BLOB: &[u8] = include_bytes!("../../tests/frozen/disc-1.bin");
/// static ENCODER: Mutex<Option<Encoder<Track>>> = Mutex::new(None);
///
/// *ENCODER.lock().unwrap() = Some(Encoder::new(Track::from_blob(BLOB)?));
/// # Ok::<(), onetrack::StoreError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Encoder<T> {
    track: T,
    settings: Settings,
    promise: Promise,
    /// In symbols; none if it is the first fix.
    zero: Option<f64>,
    state: State,
}

/// All that an encoder remembers. It holds no reference to the track.
#[derive(Clone, Debug)]
struct State {
    /// Frames known to be lost since the last one read.
    missed: u32,
    clock: Clock,
    tracker: Tracker,
    trust: Trust,
    /// Whether a scan or a picture has shown a stretch that the track does not have backwards.
    is_oriented: bool,
    head: Register,
    row: Row,
    speedometer: Speedometer,
    /// The first fix, and the last that was followed and had a time.
    first: Option<Fix>,
    last: Option<Placed>,
    optics: Optics,
}

/// What spares the next scan or picture some work.
#[derive(Clone, Debug, Default)]
struct Optics {
    /// The last scan's scale, with where its fit ended; or if it was quick, its trail.
    last_scan: Option<(f32, Start)>,
    trail: Option<Trail>,
    #[cfg(feature = "alloc")]
    pose: Option<crate::vision::Pose>,
    #[cfg(feature = "alloc")]
    workspace: alloc::vec::Vec<f32>,
}

impl<T: AsTrack> Encoder<T> {
    /// An encoder that places each frame by itself.
    pub fn new(track: T) -> Self {
        Self::assemble(track, Settings::new(), Promise::default(), Some(0.0))
    }

    /// An encoder that reads as `settings` say.
    ///
    /// # Errors
    /// If they contradict the track or one another.
    #[inline(always)]
    pub fn with_settings(track: T, settings: Settings) -> Result<Self, SettingsError> {
        settings.check_scans()?;
        settings.check_calibration(&track)?;
        let (promise, zero) = (settings.promise_on(&track)?, settings.zero_on(&track)?);
        Ok(Self::assemble(track, settings, promise, zero))
    }

    fn assemble(track: T, settings: Settings, promise: Promise, zero: Option<f64>) -> Self {
        let state = State {
            missed: 0,
            clock: Clock::default(),
            tracker: Tracker::new(),
            trust: Trust::default(),
            is_oriented: false,
            head: Register::NEW,
            row: Row::NEW,
            speedometer: Speedometer::default(),
            first: None,
            last: None,
            optics: Optics::default(),
        };
        Self { settings: settings.installed_on(&track), track, promise, zero, state }
    }

    /// The track that it reads.
    pub const fn track(&self) -> &T {
        &self.track
    }

    /// Its settings, with what the track's calibration knows of the sensor.
    pub(crate) const fn settings(&self) -> Settings {
        self.settings
    }

    /// The same encoder with this mounting, whatever a calibration says.
    #[cfg(feature = "alloc")]
    pub(crate) fn remounted(mut self, mounting: Mounting) -> Self {
        self.settings.mounting = mounting;
        self
    }

    /// Reads the next frame.
    #[inline(always)]
    pub fn read(&mut self, frame: impl Input) -> Reading {
        frame.read_by(self, Context { micros: None, workspace: None })
    }

    /// Reads the next frame, which was taken at `micros` by any clock. One of 32 bits may wrap.
    #[inline(always)]
    pub fn read_at(&mut self, frame: impl Input, micros: u64) -> Reading {
        frame.read_by(self, Context { micros: Some(micros), workspace: None })
    }

    /// Reads the next frame, with any scan in a lent workspace of [`workspace_len`] floats. With no
    /// allocator, a scan can be read in no other way.
    #[inline(always)]
    pub fn read_in(
        &mut self,
        frame: impl Input,
        micros: Option<u64>,
        workspace: &mut [f32],
    ) -> Reading {
        frame.read_by(self, Context { micros, workspace: Some(workspace) })
    }

    /// Notes frames that were lost on the way, in which the sensor may have moved.
    pub fn miss(&mut self, frames: u32) {
        if frames > 0 {
            self.state.missed = self.state.missed.saturating_add(frames);
            self.state.head.miss();
        }
    }

    /// Notes that the sensor was reset: its clock starts again, and it may now be anywhere.
    pub fn restart(&mut self) {
        self.miss(u32::MAX);
        self.state.clock.restart();
        self.state.speedometer.forget();
    }

    /// Starts a frame that is to be placed. It ends in `conclude`.
    fn arrive(&mut self, micros: Option<u64>) -> Result<(), Refusal> {
        self.pass_time(micros);
        Ok(self.promise.check(micros.is_some())?)
    }

    /// Lets the sensor move up to the next frame.
    fn pass_time(&mut self, micros: Option<u64>) {
        let gap = self.next_gap(micros);
        self.state.tracker.pass(gap);
    }

    /// Moves the clock on to the next frame. The tracker has yet to hear of the gap.
    #[inline(always)]
    fn next_gap(&mut self, micros: Option<u64>) -> Gap {
        let state = &mut self.state;
        let frames = core::mem::take(&mut state.missed).saturating_add(1);
        let Some(micros) = micros else {
            // Where only time counts, the next frame that has one will cover this frame too.
            return self.promise.gap(
                frames,
                self.promise.check(false).is_err().then_some(0),
                false,
            );
        };
        let interval = state.clock.tick(micros);
        if interval.is_none() {
            state.speedometer.forget();
        }
        self.promise.gap(
            frames,
            interval,
            interval.is_some_and(|interval| state.clock.is_pause(interval)),
        )
    }

    /// Holds the fix of a scan or a picture to the motion so far, and to the sensor's direction.
    fn confirm_view(&mut self, fix: Fix) -> Result<Fix, Refusal> {
        let fix = self.confirm(fix)?;
        let symbols = fix.evidence.map_or(0, |evidence| evidence.symbols);
        Ok(Fix { checked: fix.checked && self.is_oriented(&fix, symbols), ..fix })
    }

    /// Holds a fix that was found by itself to the motion so far, if the sensor is followed.
    fn confirm(&mut self, fix: Fix) -> Result<Fix, Refusal> {
        if self.promise.is_given() {
            self.state.tracker.confirm(self.track.pattern(), fix)
        } else {
            Ok(fix)
        }
    }
}
