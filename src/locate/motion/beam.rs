//! The best few explanations of the frames so far.

use super::{model::Cost, switching::Mixture};
use crate::Pattern;

const WIDTH: usize = 8;

/// Where a sensor is: on the window at `index`, or between that and the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Place {
    pub(super) index: u64,
    pub(super) is_between: bool,
}

impl Place {
    /// Whether `index` would be a right answer here.
    #[inline(never)]
    pub(super) fn touches(self, pattern: &Pattern, index: u64) -> bool {
        self.index == index || (self.is_between && pattern.offset(self.index, 1) == Some(index))
    }
}

/// One explanation, by where it ends.
#[derive(Clone, Copy, Debug)]
pub(super) struct Path {
    pub(super) place: Place,
    pub(super) cost: Cost,
    /// What any place would have paid for the last frame: its change of step, and any mixture.
    pub(super) toll: u16,
    /// Its last step in whole symbols, if it has made one.
    pub(super) step: Option<i16>,
    /// Where in the window it last took a symbol as misread. That may be a speck on the track, so
    /// it pays for that symbol only once.
    pub(super) speck: Option<u16>,
    /// Whether that symbol has been misread again, and so taken for a speck.
    pub(super) is_speck_paid: bool,
    /// The symbols of the last frame that differ from the window at its index, and at the next.
    pub(super) misses: [u16; 2],
    pub(super) mixture: Mixture,
    /// Those that it takes as misread and has paid for.
    pub(super) errors: u16,
    /// How many frames in a row it has explained exactly, on a window.
    pub(super) flawless: u8,
    pub(super) proof: Proof,
    /// Whether it continues from the last fix that was reported.
    pub(super) anchored: bool,
}

impl Path {
    pub(super) const BLANK: Self = Self {
        place: Place { index: 0, is_between: false },
        cost: 0,
        toll: 0,
        step: None,
        speck: None,
        is_speck_paid: false,
        misses: [0; 2],
        mixture: Mixture { switched: 0, waiting: 0 },
        errors: 0,
        flawless: 0,
        proof: Proof::None,
        anchored: false,
    };

    /// The step to the place so many `halves` of a symbol from its index. Half a symbol is no step
    /// to speak of.
    #[inline]
    pub(super) const fn step_to(&self, halves: i32) -> i16 {
        ((halves - self.place.is_between as i32) / 2) as i16
    }

    /// Whether it explains the last frame only by a speck.
    #[inline]
    pub(super) const fn rests_on_speck(&self) -> bool {
        self.is_speck_paid && self.misses[0] > 0 && !self.place.is_between
    }
}

/// How much of the track a path has seen exactly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Proof {
    None,
    /// The windows from and to so many symbols from its index.
    Partial(i8, i8),
    /// So much that neither a speck nor a mixture could have led it here.
    Whole,
}

/// The cheapest paths, and a bound on all the others.
#[derive(Clone, Copy, Debug)]
pub(super) struct Beam {
    /// They end at different places, and are in no order.
    paths: [Path; WIDTH],
    count: usize,
    /// No path that is not listed costs less.
    pub(super) floor: Cost,
}

impl Beam {
    pub(super) const EMPTY: Self = Self { paths: [Path::BLANK; WIDTH], count: 0, floor: 0 };

    #[inline]
    pub(super) fn clear(&mut self, floor: Cost) {
        (self.count, self.floor) = (0, floor);
    }

    #[inline]
    pub(super) fn paths(&self) -> &[Path] {
        self.paths.get(..self.count).unwrap_or_default()
    }

    #[inline]
    fn paths_mut(&mut self) -> &mut [Path] {
        self.paths.get_mut(..self.count).unwrap_or_default()
    }

    /// The cheapest path; of equals, an anchored one, and then one that is on a window.
    pub(super) fn best(&self) -> Option<&Path> {
        self.paths().iter().min_by_key(|path| {
            4 * path.cost + 2 * Cost::from(!path.anchored) + Cost::from(path.place.is_between)
        })
    }

    /// The cheapest anchored path.
    pub(super) fn anchor(&self) -> Option<&Path> {
        self.paths().iter().filter(|path| path.anchored).min_by_key(|path| path.cost)
    }

    /// The first path, of a beam that has one.
    #[inline]
    pub(super) const fn first(&mut self) -> &mut Path {
        &mut self.paths[0]
    }

    /// Lists `path`, unless a cheaper one ends at its place. Where an anchored path meets a cheaper
    /// one, it goes on as that one.
    pub(super) fn offer(&mut self, path: &Path) {
        if let Some(twin) = self.paths_mut().iter_mut().find(|twin| twin.place == path.place) {
            let anchored = twin.anchored || path.anchored;
            let is_proven =
                [&*twin, path].iter().any(|path| path.anchored && path.proof == Proof::Whole);
            if path.cost < twin.cost {
                *twin = *path;
            }
            twin.anchored = anchored;
            if is_proven {
                twin.proof = Proof::Whole;
            }
        } else if let Some(slot) = self.paths.get_mut(self.count) {
            *slot = *path;
            self.count += 1;
        } else {
            self.replace_worst(path);
        }
    }

    fn replace_worst(&mut self, path: &Path) {
        let dropped = match self.paths.iter_mut().max_by_key(|other| other.cost) {
            Some(worst) if path.cost < worst.cost => core::mem::replace(worst, *path).cost,
            _ => path.cost,
        };
        self.floor = self.floor.min(dropped);
    }

    /// Counts costs from the cheapest, and lets go of the paths that the floor stands for. That is
    /// no higher than `limit`.
    pub(super) fn rebase(&mut self, limit: Cost) {
        let least = self.paths().iter().fold(self.floor, |least, path| least.min(path.cost));
        self.floor = (self.floor - least).min(limit);
        let (floor, mut at) = (self.floor, 0);
        while let Some(path) = self.paths_mut().get_mut(at) {
            if path.cost - least < floor {
                path.cost -= least;
                at += 1;
            } else {
                self.count -= 1;
                self.paths[at % WIDTH] = self.paths[self.count % WIDTH];
            }
        }
    }

    /// The fewest errors of any path that bears out `index`.
    pub(super) fn least_errors(&self, pattern: &Pattern, index: u64) -> u16 {
        self.paths()
            .iter()
            .filter(|path| path.place.touches(pattern, index))
            .map(|path| path.errors)
            .min()
            .unwrap_or(0)
    }

    /// Anchors the paths that bear out `index`, and no others.
    pub(super) fn anchor_to(&mut self, pattern: &Pattern, index: u64) {
        self.paths_mut()
            .iter_mut()
            .for_each(|path| path.anchored = path.place.touches(pattern, index));
    }
}
