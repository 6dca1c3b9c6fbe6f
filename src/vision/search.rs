//! The order in which a picture is searched: the cheapest and likeliest attempts come first.

use alloc::{vec, vec::Vec};
use core::{f64::consts::TAU, ops::ControlFlow};

use super::{
    candidate::Candidate,
    detect::{Bar, bars, rows, spokes},
    direction,
    identify::{
        ScanPath, Seed,
        gaps::{Match, Runs},
    },
    picture::Picture,
    pose::Pose,
    pyramid::Pyramid,
    sighting::Sighting,
    target::Target,
    tuning,
};
use crate::{Refusal, Scanner};

/// Finds the `target` in `picture`. It looks first where the band lay in an `earlier` picture from the
/// same camera, along which the track may have moved any distance.
pub(crate) fn find_track(target: &Target, picture: Picture, earlier: Option<&Pose>) -> Sighting {
    let mut search =
        Search { target, picture, furthest: Sighting::refused(Refusal::NoCode), rows: vec![] };
    if let Some(pose) = earlier {
        let sighting = search.try_earlier_pose(pose);
        if sighting.result.is_ok() {
            return sighting;
        }
    }
    let pyramid = Pyramid::new(picture);
    match search.run(&pyramid) {
        ControlFlow::Break(()) => search.furthest,
        ControlFlow::Continue(()) => search.give_up(&pyramid),
    }
}

struct Search<'s> {
    target: &'s Target<'s>,
    picture: Picture<'s>,
    /// The attempt that has got furthest.
    furthest: Sighting,
    /// The rows of bars in each copy of the picture so far, the likeliest first.
    rows: Vec<Vec<Vec<Bar>>>,
}

impl Search<'_> {
    /// Breaks off at the first attempt that is conclusive.
    fn run(&mut self, pyramid: &Pyramid) -> ControlFlow<()> {
        let track = self.target.track;
        for (copy, reduction) in pyramid.coarse_to_fine() {
            let bars = bars::find(copy, reduction);
            for spokes in spokes::find(&bars, track) {
                if let Some(path) = ScanPath::round_ring(&spokes, TAU, track) {
                    self.record(self.try_path(&path))?;
                }
            }
            let rows = rows::find(&bars, track);
            for row in rows.iter().take(tuning::MAX_ROWS_SCANNED) {
                for path in ScanPath::along_row(row, track) {
                    self.record(self.try_path(&path))?;
                }
            }
            self.rows.push(rows);
        }
        for both_ways in self.best_gap_matches() {
            let [forward, backward] = both_ways.map(|way| self.try_match(way));
            self.record(direction::choose(forward, backward, self.target.mirrored))?;
        }
        ControlFlow::Continue(())
    }

    fn record(&mut self, sighting: Sighting) -> ControlFlow<()> {
        if self.is_conclusive(&sighting) {
            self.furthest = sighting;
            return ControlFlow::Break(());
        }
        if sighting.progress() > self.furthest.progress() {
            self.furthest = sighting;
        }
        ControlFlow::Continue(())
    }

    /// Whether searching on would be no use.
    fn is_conclusive(&self, sighting: &Sighting) -> bool {
        let Some(candidate) = &sighting.candidate else { return false };
        if sighting.result.is_ok() {
            return true;
        }
        if sighting.result == Err(Refusal::NotFlat) && candidate.unread_cells() == 0 {
            return true;
        }
        // A short arc can pass for a mirrored one, so only a long and flawless reading settles that.
        let order = self.target.track.pattern().order() as i64;
        candidate.result.is_ok_and(|fix| fix.corrected == 0)
            && candidate.lead >= tuning::CONCLUSIVE_BITS_PER_ORDER * order
    }

    /// The refusal that says most, with the bars that were tried.
    fn give_up(self, pyramid: &Pyramid) -> Sighting {
        let tried = self.rows.iter().flat_map(|rows| rows.iter().take(tuning::MAX_ROWS_SCANNED));
        let mut sighting = Sighting { bars: tried.flatten().copied().collect(), ..self.furthest };
        if sighting.bars.is_empty()
            && let Some(cause) = pyramid.coarsest().blankness()
        {
            sighting.result = Err(cause);
        }
        sighting
    }

    /// The band's direction is known, so it is read only forward.
    fn try_earlier_pose(&self, pose: &Pose) -> Sighting {
        let path = ScanPath::along_pose(pose, self.picture);
        let scan = path.scan(self.picture);
        let mut workspace = vec![0.0; Scanner::workspace_len(scan.len())];
        let forward = self.try_scan(&path, &scan, self.target.scanner(), &mut workspace);
        direction::choose(forward, Sighting::refused(Refusal::NoCode), self.target.mirrored)
    }

    fn try_path(&self, path: &ScanPath) -> Sighting {
        let scan = path.scan(self.picture);
        let mut workspace = vec![0.0; Scanner::workspace_len(scan.len())];
        let scanner = self.target.scanner();
        let forward = self.try_scan(path, &scan, scanner, &mut workspace);
        let backward = self.try_scan(path, &scan, scanner.reversed(true), &mut workspace);
        direction::choose(forward, backward, self.target.mirrored)
    }

    fn try_scan(
        &self,
        path: &ScanPath,
        scan: &[f32],
        scanner: Scanner,
        workspace: &mut [f32],
    ) -> Sighting {
        let scanner = path.scale.map_or(scanner, |scale| scanner.scale(scale as f32));
        let inspection = scanner.inspect(scan, workspace);
        if let Some(seed) = path.seed(self.target, self.picture, &inspection) {
            return self.try_seed(&seed);
        }
        Sighting::refused(inspection.result().err().unwrap_or(Refusal::NoCode))
    }

    /// The rows whose gaps fit the track best, each read forward and backward.
    fn best_gap_matches(&self) -> Vec<[Option<Match>; 2]> {
        let Some(runs) = Runs::of(self.target.track) else { return vec![] };
        let rows = self.rows.iter().flat_map(|rows| rows.iter().take(runs.max_rows()));
        let both_ways = |row: &Vec<Bar>| {
            let backward: Vec<Bar> = row.iter().rev().copied().collect();
            [row, &backward].map(|row| runs.best_match(row, self.target.inverted))
        };
        let score = |both_ways: &[Option<Match>; 2]| {
            both_ways.iter().flatten().fold(0.0, |best, way| way.score.max(best))
        };
        let mut matches: Vec<_> = rows.map(both_ways).collect();
        matches.sort_by(|a, b| score(b).total_cmp(&score(a)));
        matches.truncate(tuning::MAX_GAP_MATCHES);
        matches
    }

    fn try_match(&self, found: Option<Match>) -> Sighting {
        match found.and_then(|found| found.seed(self.target, self.picture)) {
            Some(seed) => self.try_seed(&seed),
            None => Sighting::refused(Refusal::NoCode),
        }
    }

    fn try_seed(&self, seed: &Seed) -> Sighting {
        match Candidate::from_seed(self.target, self.picture, seed) {
            Some(candidate) => Sighting::of(candidate),
            None => Sighting::refused(Refusal::NoCode),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{LineCode, vision::fixtures::Disc};

    #[test]
    fn an_earlier_pose_finds_a_turned_disc_with_no_search_and_a_moved_one_with_one() {
        let mut disc = Disc::new(32, LineCode::Manchester);
        let pose = *find_track(&disc.target(), disc.picture().picture(), None).pose().unwrap();
        let is_right = |sighting: Sighting| {
            sighting.result.is_ok_and(|fix| (fix.position() - 21.9).abs() < 0.005)
        };
        disc.position = 21.9;
        let (target, turned) = (disc.target(), disc.picture());
        let furthest = Sighting::refused(Refusal::NoCode);
        let search = Search { target: &target, picture: turned.picture(), furthest, rows: vec![] };
        assert!(is_right(search.try_earlier_pose(&pose)));

        disc.centre.y += 14.0;
        assert!(is_right(find_track(&disc.target(), disc.picture().picture(), Some(&pose))));
    }

    #[test]
    fn a_negative_is_read_if_it_is_said_to_be_one() {
        let disc = Disc::plain();
        let mut drawn = disc.picture();
        drawn.pixels.iter_mut().for_each(|pixel| *pixel = !*pixel);
        let mut target = disc.target();
        target.inverted = true;
        let fix = find_track(&target, drawn.picture(), None).result.unwrap();
        assert!((fix.position() - disc.position).abs() < 0.01);
    }
}
