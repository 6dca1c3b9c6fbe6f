//! The best few explanations of the frames so far.

use super::odds::Cost;

const WIDTH: usize = 8;

/// One explanation, by where it ends.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Path {
    pub(super) index: u64,
    pub(super) cost: Cost,
    /// Its last step, if it has made one.
    pub(super) step: Option<i32>,
    /// The symbols of the last frame that it takes as misread.
    pub(super) errors: u32,
    /// Whether it continues from the last fix that was reported.
    pub(super) anchored: bool,
}

/// Paths that end at different places, and a bound on all the others.
#[derive(Clone, Copy, Debug)]
pub(super) struct Beam {
    paths: [Path; WIDTH],
    count: usize,
    /// No path that is not listed costs less.
    pub(super) floor: Cost,
    /// The cheapest anchored path, which is kept however badly it does.
    pub(super) anchor: Option<Path>,
}

impl Beam {
    pub(super) fn new(floor: Cost) -> Self {
        Self { paths: Default::default(), count: 0, floor, anchor: None }
    }

    /// The listed paths, cheapest first.
    pub(super) fn paths(&self) -> &[Path] {
        self.paths.get(..self.count).unwrap_or_default()
    }

    /// The listed paths, and the anchor if it is not among them.
    pub(super) fn all(&self) -> impl Iterator<Item = &Path> {
        let unlisted = self
            .anchor
            .iter()
            .filter(|anchor| self.paths().iter().all(|path| path.index != anchor.index));
        self.paths().iter().chain(unlisted)
    }

    /// The most that a new path may cost and still matter.
    pub(super) fn ceiling(&self, anchored: bool) -> Cost {
        if anchored {
            self.anchor.map_or(Cost::MAX, |anchor| anchor.cost).max(self.floor)
        } else {
            self.floor
        }
    }

    pub(super) fn offer(&mut self, mut path: Path) {
        if path.anchored && self.anchor.is_none_or(|anchor| path.cost < anchor.cost) {
            self.anchor = Some(path);
        }
        if self.paths().iter().any(|twin| {
            twin.index == path.index && twin.cost < path.cost + u32::from(!path.anchored)
        }) {
            return;
        }
        self.retain(|twin| twin.index != path.index);
        if path.cost >= self.floor {
            return;
        }
        for slot in self.paths.iter_mut().take(self.count) {
            if path.cost < slot.cost {
                path = core::mem::replace(slot, path);
            }
        }
        match self.paths.get_mut(self.count) {
            Some(slot) => (*slot, self.count) = (path, self.count + 1),
            None => self.floor = path.cost,
        }
    }

    /// Counts costs from the cheapest, and lets go of an anchor that trails by over `patience`.
    pub(super) fn rebase(&mut self, patience: Cost) {
        let least = self.paths().first().map_or(self.floor, |best| best.cost.min(self.floor));
        self.floor -= least;
        // Where the anchor meets a cheaper path, it goes on as that path.
        let anchor = self.anchor.map(|anchor| anchor.index);
        if let Some(twin) =
            self.paths.iter_mut().take(self.count).find(|twin| Some(twin.index) == anchor)
        {
            twin.anchored = true;
            self.anchor = Some(*twin);
        }
        for path in self.paths.iter_mut().chain(&mut self.anchor) {
            path.cost = path.cost.saturating_sub(least);
        }
        self.anchor = self.anchor.filter(|anchor| anchor.cost <= patience);
    }

    /// Makes the cheapest path the only anchored one.
    pub(super) fn anchor_best(&mut self) {
        self.paths.iter_mut().enumerate().for_each(|(rank, path)| path.anchored = rank == 0);
        self.anchor = self.paths().first().copied();
    }

    fn retain(&mut self, keep: impl Fn(&Path) -> bool) {
        let (paths, count) = (self.paths, core::mem::take(&mut self.count));
        for (slot, path) in self.paths.iter_mut().zip(paths.into_iter().take(count).filter(keep)) {
            *slot = path;
            self.count += 1;
        }
    }
}
