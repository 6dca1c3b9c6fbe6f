//! Whether a line sensor suits a track, before either is bought.

use core::ops::RangeInclusive;

use crate::{Scanner, Track, locate::Mismatch};

/// Why a line sensor cannot read a track.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Shortfall {
    /// A cell covers too few pixels.
    #[error("the cells are too fine")]
    TooFine,
    /// The sensor covers too few symbols.
    #[error("it sees too few symbols")]
    TooShort,
}

/// How a line sensor sees a track.
///
/// # Try a TSL1401 on a strip
///
/// ```
/// use onetrack::{Design, LineCode, Shape, advice::Suitability};
///
/// let track = Design::new(Shape::strip(0.35, 8.0)).line_code(LineCode::Manchester).positions(857)?;
/// assert_eq!(Suitability::of(&track, 128, 0.0635)?.shortfall, None);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Suitability {
    /// Why it does not suit, if it does not.
    pub shortfall: Option<Shortfall>,
    /// Pixels for each symbol.
    pub scale: f64,
    /// How many symbols it sees.
    pub symbols_in_view: f64,
    /// The scales that would suit it. There are none if it has too few pixels.
    pub scales: RangeInclusive<f64>,
    /// The fewest pixels that could read this track.
    pub least_pixels: usize,
    /// How many symbols in view let every fix be checked.
    pub safest_symbols: usize,
}

impl Suitability {
    /// For a sensor of so many `pixels`, each of which sees `pixel_pitch` mm of the track.
    ///
    /// # Errors
    /// If the track has more than two symbols.
    pub fn of(track: &Track, pixels: usize, pixel_pitch: f64) -> Result<Self, Mismatch> {
        let scanner = Scanner::with_code(track.pattern(), track.line_code())
            .map_err(|_| Mismatch::NotBinary)?;
        let needed = scanner.symbols_needed();
        let finest =
            f64::from(Scanner::MIN_PIXELS_PER_CELL) * track.line_code().cells_per_symbol() as f64;
        let (scale, scales) = (track.pitch() / pixel_pitch, finest..=pixels as f64 / needed as f64);
        let shortfall = if scale < finest { Shortfall::TooFine } else { Shortfall::TooShort };
        Ok(Self {
            shortfall: (!scales.contains(&scale)).then_some(shortfall),
            scale,
            symbols_in_view: pixels as f64 / scale,
            scales,
            least_pixels: libm::ceil(finest * needed as f64) as usize,
            safest_symbols: safe_view(track, scanner),
        })
    }
}

/// The symbols in view at which scans are placed, and checked.
pub(super) fn safe_view(track: &Track, scanner: Scanner) -> usize {
    // Look-alike places differ by as little as one symbol in each window, and four cells tell them
    // apart. At each end is a part of a symbol.
    let windows = 4 / track.line_code().cells_per_symbol();
    (windows * track.pattern().order() + 2).max(scanner.symbols_needed())
}
