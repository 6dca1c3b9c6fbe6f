//! Finds a track in a grey picture, and reads its position. It needs no calibration.
//!
//! The code band is a row of bars, whatever its shape, so one method serves them all:
//!
//! 1. Find straight edges, and chain those that stand side by side into rows.
//! 2. Sample along a row as a line sensor would, and let the scanner name a place. Failing that,
//!    match the gaps between its bars to the track's.
//! 3. Fit the perspective to the edges that the track has there, and spread outward for as long
//!    as the fit can predict the next ones.
//! 4. Read every cell in view, and refuse unless they bear the place out.

mod bars;
mod edges;
mod fans;
mod guide;
mod picture;
mod pose;
mod refine;
mod rows;
mod runs;
mod seed;
mod symbols;
mod transcript;
mod verdict;

use alloc::{vec, vec::Vec};
use core::f64::consts::TAU;

pub(crate) use picture::OwnedPicture;
pub use picture::{Picture, PictureError};
pub use pose::Pose;

use self::{
    bars::Bar,
    guide::Guide,
    runs::{Alignment, Runs},
    seed::Seed,
    transcript::Transcript,
};
use crate::{
    Fix, Refusal, Scanner, Track,
    locate::{Candidates, Cell},
    sequence::SequenceError,
};

/// The search starts on a copy about this many pixels wide, and goes finer until it succeeds.
const COARSEST: usize = 400;
/// How many rows of bars are tried at each size.
const MAX_ROWS: usize = 24;
/// How many rows are tried by their gaps.
const MAX_MATCHES: usize = 12;

/// The picture decoder by itself, which ignores any calibration that the track carries.
///
/// Read pictures with [`Encoder::read`](crate::Encoder::read) instead.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct PictureReader<'t> {
    track: &'t Track<'t>,
    scanner: Scanner<'t>,
    mirrored: bool,
    inverted: bool,
    /// Where the band lay in an earlier picture.
    earlier: Option<Pose>,
}

/// What was found in one picture.
#[derive(Clone, Debug)]
pub struct Sighting {
    result: Result<Fix, Refusal>,
    transcript: Option<Transcript>,
    bars: Vec<Bar>,
}

impl<'t> PictureReader<'t> {
    /// A reader of pictures of `track`. Its sizes need only be rough.
    ///
    /// # Errors
    /// If the track has more than two symbols.
    #[deprecated(
        note = "it ignores a calibration; use `Encoder::read` or `Encoder::inspect_picture`"
    )]
    pub fn new(track: &'t Track<'t>) -> Result<Self, SequenceError> {
        Self::of(track)
    }

    pub(crate) fn of(track: &'t Track<'t>) -> Result<Self, SequenceError> {
        Ok(Self {
            track,
            scanner: Scanner::with_code(track.pattern(), track.line_code())?,
            mirrored: false,
            inverted: false,
            earlier: None,
        })
    }

    /// Says whether a disc is seen from behind, so that its track runs anticlockwise.
    pub const fn mirrored(self, mirrored: bool) -> Self {
        Self { mirrored, ..self }
    }

    /// Says whether dark cells appear light.
    pub const fn inverted(self, inverted: bool) -> Self {
        Self { inverted, scanner: self.scanner.inverted(inverted), ..self }
    }

    /// Looks first where the band lay in an earlier picture from the same camera, which spares the
    /// search. The track may have moved any distance along itself.
    pub const fn like(self, earlier: &Pose) -> Self {
        Self { earlier: Some(*earlier), ..self }
    }

    /// Finds the track in `picture`, and its position.
    ///
    /// # Errors
    /// With the cause, unless exactly one place fits.
    pub fn locate(&self, picture: Picture) -> Result<Fix, Refusal> {
        self.inspect(picture).result
    }

    /// As [`Self::locate`], with the pose and what was seen on the way.
    pub fn inspect(&self, picture: Picture) -> Sighting {
        let near = self
            .earlier
            .map(|pose| self.try_guide(picture, &Guide::of_pose(&pose, picture), false));
        near.filter(|sighting| sighting.result.is_ok()).unwrap_or_else(|| self.search(picture))
    }

    fn search(&self, picture: Picture) -> Sighting {
        let (mut furthest, mut tried) = (Sighting::refused(Refusal::NoCode), vec![]);
        let mut settles = |sighting: Sighting| {
            let is_conclusive = sighting.is_conclusive(self.track.pattern().order());
            if is_conclusive || sighting.progress() > furthest.progress() {
                furthest = sighting;
            }
            is_conclusive
        };
        let pyramid = picture.pyramid(COARSEST);
        let levels = pyramid.iter().map(OwnedPicture::picture).rev().chain([picture]);
        for (level, halvings) in levels.zip((0..=pyramid.len()).rev()) {
            let bars = bars::find(level, 1 << halvings);
            let (fans, rows) = (fans::find(&bars, self.track), rows::find(&bars, self.track));
            let rings = fans.iter().filter_map(|fan| Guide::ring(fan, TAU, self.track));
            let guides = rows.iter().take(MAX_ROWS).flat_map(|row| Guide::along(row, self.track));
            if rings
                .chain(guides)
                .map(|guide| self.try_guide(picture, &guide, true))
                .any(&mut settles)
            {
                return furthest;
            }
            tried.push(rows);
        }
        if self.match_rows(&tried).iter().map(|ways| self.try_matches(picture, ways)).any(settles) {
            return furthest;
        }
        let bars = tried.iter().flat_map(|rows| rows.iter().take(MAX_ROWS).flatten());
        let bars: Vec<Bar> = bars.copied().collect();
        if bars.is_empty()
            && let Some(cause) = pyramid.last().map_or(picture, OwnedPicture::picture).blankness()
        {
            furthest.result = Err(cause);
        }
        Sighting { bars, ..furthest }
    }

    /// Reads along `guide`, and against it too if `both_ways`.
    fn try_guide(&self, picture: Picture, guide: &Guide, both_ways: bool) -> Sighting {
        let profile = guide.profile(picture);
        let mut workspace = vec![0.0; Scanner::workspace_len(profile.len())];
        let scanner = guide.scale.map_or(self.scanner, |scale| self.scanner.scale(scale as f32));
        let mut one_way = |backward: bool| {
            let inspection = scanner.reversed(backward).inspect(&profile, &mut workspace);
            match (guide.seed(self.track, picture, &inspection, self.mirrored), inspection.result())
            {
                (Some(seed), _) => self.try_seed(picture, &seed),
                // Whatever the bars were, they were not shown to be this track.
                (None, Err(Refusal::Ambiguous(_))) => Sighting::refused(Refusal::TooFewSymbols),
                (None, result) => Sighting::refused(result.err().unwrap_or(Refusal::NoCode)),
            }
        };
        let forward = one_way(false);
        let backward = if both_ways { one_way(true) } else { Sighting::refused(Refusal::NoCode) };
        self.choose([forward, backward])
    }

    /// The rows whose gaps fit the track best, each read forward and backward.
    fn match_rows(&self, levels: &[Vec<Vec<Bar>>]) -> Vec<[Option<Alignment>; 2]> {
        let Some(runs) = Runs::of(self.track) else { return vec![] };
        let rows = levels.iter().flat_map(|rows| rows.iter().take(runs.affordable_rows()));
        let both_ways = |row: &Vec<Bar>| {
            let backward: Vec<Bar> = row.iter().rev().copied().collect();
            [row, &backward].map(|row| runs.place(row, self.inverted))
        };
        let score = |ways: &[Option<Alignment>; 2]| {
            ways.iter().flatten().fold(0.0, |best, way| way.score.max(best))
        };
        let mut matches: Vec<_> = rows.map(both_ways).collect();
        matches.sort_by(|a, b| score(b).total_cmp(&score(a)));
        matches.truncate(MAX_MATCHES);
        matches
    }

    fn try_matches(&self, picture: Picture, ways: &[Option<Alignment>; 2]) -> Sighting {
        self.choose(ways.each_ref().map(|way| {
            let seed = way.as_ref().and_then(|Alignment { stations, .. }| {
                Seed::new(
                    self.track,
                    picture,
                    0,
                    stations,
                    self.mirrored,
                    seed::blur_at(stations, picture)?,
                )
            });
            seed.map_or(Sighting::refused(Refusal::NoCode), |seed| self.try_seed(picture, &seed))
        }))
    }

    fn try_seed(&self, picture: Picture, seed: &Seed) -> Sighting {
        let transcript = Transcript::of_seed(self, picture, seed);
        let result =
            transcript.as_ref().map_or(Err(Refusal::NoCode), |transcript| transcript.result);
        Sighting { result, transcript, bars: vec![] }
    }

    /// Chooses between the two ways of reading one band. The code alone tells them apart only in a
    /// long view; a disc's curvature does so in any.
    fn choose(&self, mut ways: [Sighting; 2]) -> Sighting {
        ways.sort_by_key(|way| core::cmp::Reverse((way.result.is_ok(), way.progress())));
        let [best, other] = ways;
        let is_expected =
            |way: &Sighting| way.pose().is_some_and(|pose| pose.is_mirrored() == self.mirrored);
        let lead = best.support() - other.support();
        let chosen = match (best.result, other.result) {
            (Ok(_), Ok(_))
                if lead < transcript::DECISIVE && is_expected(&best) != is_expected(&other) =>
            {
                if is_expected(&best) || lead > 0 {
                    best
                } else {
                    other
                }
            }
            (Ok(a), Ok(b)) if lead < transcript::DECISIVE => {
                return Sighting {
                    result: Err(Refusal::Ambiguous(Candidates::of([a.index, b.index]))),
                    ..best
                };
            }
            _ => best,
        };
        if chosen.result.is_ok() && !is_expected(&chosen) {
            Sighting { result: Err(Refusal::Mirrored), ..chosen }
        } else {
            chosen
        }
    }
}

impl Sighting {
    /// The fix, with its evidence.
    ///
    /// # Errors
    /// With the cause, unless exactly one place fits.
    pub fn result(&self) -> Result<Fix, Refusal> {
        self.result
    }

    /// Where the band lies, if one was found. It is to be trusted only with a fix.
    pub fn pose(&self) -> Option<&Pose> {
        self.transcript.as_ref().map(|transcript| &transcript.pose)
    }

    /// The cells in view, in track order.
    pub fn cells(&self) -> impl Iterator<Item = Cell> {
        self.transcript.iter().flat_map(|transcript| transcript.cells.iter().copied())
    }

    /// After a refusal, the two ends of each bar in the rows that were tried, in pixels.
    #[cfg_attr(not(feature = "artwork"), expect(dead_code, reason = "only overlays draw them"))]
    pub(crate) fn bars(&self) -> impl Iterator<Item = [[f64; 2]; 2]> {
        self.bars
            .iter()
            .map(|bar| [-1.0, 1.0].map(|end| bar.middle + bar.half() * end).map(|at| [at.x, at.y]))
    }

    fn refused(refusal: Refusal) -> Self {
        Self { result: Err(refusal), transcript: None, bars: vec![] }
    }

    /// Whether searching on would be no use. A short arc can pass for a mirrored one, so only a
    /// long and flawless reading settles that.
    fn is_conclusive(&self, order: usize) -> bool {
        let is_flawless = |transcript: &Transcript| {
            transcript.result.is_ok_and(|fix| fix.corrected == 0)
                && transcript.support >= 4 * order as i64
        };
        let is_whole =
            |transcript: &Transcript| transcript.cells.iter().all(|cell| cell.dark.is_some());
        self.result.is_ok()
            || (self.result == Err(Refusal::NotFlat)
                && self.transcript.as_ref().is_some_and(is_whole))
            || self.transcript.as_ref().is_some_and(is_flawless)
    }

    fn support(&self) -> i64 {
        self.transcript.as_ref().map_or(0, |transcript| transcript.support)
    }

    /// Ranks refusals by how much they say.
    fn progress(&self) -> (i64, bool, bool) {
        (self.support().max(0), self.result != Err(Refusal::NoCode), self.transcript.is_some())
    }
}
