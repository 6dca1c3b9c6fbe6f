//! What decoding one frame gives: a place with its evidence, or the reason there is none.

/// A place on the track.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Fix {
    /// For a window, the index of its first symbol. Otherwise the position, rounded down.
    pub index: u64,
    /// How far into that symbol the position lies, from 0 to below 1. It is 0 for windows.
    pub fraction: f32,
    /// How many symbols were read wrongly and overruled.
    pub corrected: u32,
    /// Whether anything vouches for the fix. If not, one misread symbol could have moved it
    /// without a sign, as with any bare window of `n` symbols.
    pub checked: bool,
    /// Whether a followed window was a mixture of the one at `index` and a neighbour, as when the
    /// sensor is between two symbols. The neighbour's symbols count as corrected.
    pub between: bool,
    /// The measurements behind a fix from a line scan or a picture.
    pub evidence: Option<Evidence>,
    /// Laps and speed, for a fix that was followed from earlier ones.
    pub motion: Option<Motion>,
}

impl Fix {
    /// An unchecked fix at the start of symbol `index`.
    pub const fn at(index: u64) -> Self {
        Self {
            index,
            fraction: 0.0,
            corrected: 0,
            checked: false,
            between: false,
            evidence: None,
            motion: None,
        }
    }

    /// The place in symbols from the start of the track.
    pub fn position(&self) -> f64 {
        self.index as f64 + f64::from(self.fraction)
    }
}

/// How well pixels support a [`Fix`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Evidence {
    /// The standard deviation of the position, in symbols.
    pub uncertainty: f32,
    /// By how many clearly seen symbols, at least, any other place fits worse.
    pub margin: f32,
    /// Pixels for each symbol, at the position.
    pub scale: f32,
    /// Light less dark, in the samples' units.
    pub contrast: f32,
    /// The standard deviation of the optical blur, in pixels.
    pub blur: f32,
    /// How many symbols were seen clearly.
    pub symbols: u32,
}

/// The movement that led to a [`Fix`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Motion {
    /// Net forward crossings of the seam since the first fix: `turns * P + position` never jumps.
    pub turns: i64,
    /// Symbols for each frame, smoothed over about eight frames.
    pub velocity: f32,
    /// Set on the first fix after the track was lost. `turns` then assumes the shortest way round.
    pub reacquired: bool,
    /// Set from then on, since `turns` may be out by any number.
    pub turns_in_doubt: bool,
}

/// Why a frame gives no [`Fix`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Refusal {
    /// Several places fit.
    #[error("several places fit")]
    Ambiguous(Candidates),
    /// No place fits.
    #[error("not on this track")]
    NotOnTrack,
    /// The sensor saw too little of the track.
    #[error("too few symbols in view")]
    TooFewSymbols,
    /// So much was erased, or so many errors allowed, that the search hit its bound on work.
    #[error("too damaged to search within the work limit")]
    WorkLimit,
    /// A frame is longer than the lent workspace, or any scanner, has room for.
    #[error(
        "no room for so long a frame; lend more workspace (for a scan, `Scanner::workspace_len`)"
    )]
    NoRoom,
    /// The follower has not yet seen enough to be sure.
    #[error("not yet confirmed by the frames that follow")]
    Unconfirmed,
    /// The frame does not continue the motion so far.
    #[error("lost the track: the frame does not continue the motion")]
    Lost,
    /// There is no signal to speak of.
    #[error("too dark, or no contrast")]
    TooDark,
    /// Too many pixels are at full scale.
    #[error("saturated")]
    Saturated,
    /// Neighbouring cells run into one another.
    #[error("too blurred")]
    TooBlurred,
    /// The noise is too strong to be sure of the symbols.
    #[error("too noisy")]
    TooNoisy,
    /// No regular marks were found.
    #[error("no code in view")]
    NoCode,
    /// The code is there, but runs the wrong way round its disc.
    #[error("mirrored: the part is seen from behind, or was made from a flipped film")]
    Mirrored,
    /// The code was read, but too far from the place in the picture where the position is taken.
    #[error("the band is too far from the picture's middle, or the disc's centre is at its edge")]
    OffCentre,
    /// The part is so curled that the position is in doubt.
    #[error("the part is not flat; glue it to something stiff, or view it square-on")]
    NotFlat,
    /// The frame has lost or gained a part on the way, and would give a shifted position.
    #[error("cut: shortened, or not as long as the frames about it")]
    Cut,
    /// A picture was taken, but its file is damaged.
    #[error("the file is not a readable picture")]
    BadPicture,
    /// A prediction needs two followed fixes that have times.
    #[error("no speed is known yet; follow the sensor, and give each frame's time")]
    NoSpeed,
    /// The last fix is too old to predict from.
    #[error("the last fix is too old")]
    Stale,
    /// A row of analog detectors has not yet shown its light and dark levels.
    #[error("the detectors' levels are not known yet; move the track along under them")]
    Unlearnt,
    /// A cell covers too few pixels.
    #[error("too few pixels for each cell")]
    TooFine,
    /// The edges of the marks are too far out of place to tell their cells.
    #[error("the marks are too ragged")]
    Ragged,
    /// The strip is in view, but not at the place where the position is taken.
    #[error("the middle of the view is off the end of the strip")]
    OffTheEnd,
    /// No frame of this kind can be read with this track and these settings.
    #[error(transparent)]
    Unsuited(#[from] Mismatch),
}

/// A fault of the program or its settings, which no better frame would mend.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Mismatch {
    /// Bits, levels, a scan or a picture were given for a track of more than two symbols.
    #[error(
        "bits, levels, scans and pictures need a track with an alphabet of 2, since grey levels cannot be \
         told from uneven light"
    )]
    NotBinary,
    /// Raw cells were given for a plain track.
    #[error("raw cells need a Manchester track; read the frames as windows")]
    NotManchester,
    /// A picture was given for a pattern with no shape.
    #[error("a picture needs a track, for its shape; make one with `onetrack design`")]
    NoShape,
    /// A packed window is longer than its word, or its mask has another length.
    #[error("a window has at most 64 symbols in a word, and as many as its mask; mend its length")]
    WindowLength,
    /// The pixels to use reach past the end of a scan, whose length is given here.
    #[error("the scans have only {0} pixels; choose pixels within 0..{0}")]
    Pixels(usize),
    /// The only promise is a top speed, and the frame has no time.
    #[error("a top speed needs the time of each frame; give times, or promise a step")]
    NoTime,
    /// Levels were given for a Manchester track.
    #[error(
        "levels need a plain track, with a detector for each symbol; read a line sensor as scans"
    )]
    NotPlain,
    /// There are more levels than a row may have.
    #[error("a row has at most 32 analog detectors; read more as a line scan")]
    TooManyLevels,
    /// A scan was to be read quickly, and is too long for that or not of a Manchester track.
    #[error(
        "a quick scan has at most 256 pixels, of a Manchester track; choose fewer, or read it in full"
    )]
    NotQuick,
    /// A scan is not as long as those that the calibration was made from, whose length is given here.
    #[error("the calibration is for scans of {0} pixels; log them as before, or calibrate again")]
    OtherSensor(usize),
    /// A scan or a picture was given, and the calibration was made from another kind of frame.
    #[error("the calibration is for another kind of sensor; calibrate this one, or leave it out")]
    OtherKind,
    /// A row has not as many detectors as its calibration has wires, whose number is given here.
    #[error(
        "the calibration is for a row of {0} detectors; log them as before, or calibrate again"
    )]
    OtherRow(usize),
    /// A device reports one of these, and not which.
    #[error("the device's track or calibration does not suit its sensor; export one that does")]
    OnDevice,
}

impl Refusal {
    /// Whether several places fit, as opposed to none.
    pub const fn is_ambiguous(&self) -> bool {
        matches!(self, Self::Ambiguous(_) | Self::Unconfirmed)
    }
}

/// Some of the indexes that fit an ambiguous frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Candidates {
    indexes: [u64; Self::MAX],
    count: u8,
}

impl Candidates {
    /// The most that are listed. More may fit.
    pub const MAX: usize = 8;

    /// The indexes, in rising order.
    pub fn as_slice(&self) -> &[u64] {
        self.indexes.get(..self.count.into()).unwrap_or_default()
    }

    /// Keeps the first few different `indexes`.
    pub(crate) fn of(indexes: impl IntoIterator<Item = u64>) -> Self {
        let mut candidates = Self::default();
        for index in indexes {
            if let Err(at) = candidates.as_slice().binary_search(&index)
                && let Some(moved) = candidates.indexes.get_mut(at..=candidates.count.into())
            {
                let mut carried = index;
                for slot in moved {
                    core::mem::swap(slot, &mut carried);
                }
                candidates.count += 1;
            }
        }
        candidates
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn candidates_are_the_first_eight_different_indexes_in_order() {
        let candidates = Candidates::of([9, 3, 9, 7, 1, 3, 8, 2, 6, 5, 0, 4]);
        assert_eq!(candidates.as_slice(), [1, 2, 3, 5, 6, 7, 8, 9]);
    }
}
