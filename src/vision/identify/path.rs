//! A path along what may be a code band, on which the picture is read as a line scan.

use alloc::{vec, vec::Vec};
use core::f64::consts::TAU;

use super::{
    ring::{Ring, solve},
    seed::{CrossSection, Seed},
};
use crate::{
    Shape, Track,
    locate::{Cell, Inspection},
    math::{Squares, dot, point},
    vision::{detect::Bar, picture::Picture, pose::Pose, target::Target, tuning},
};

/// One section of the band for each sample of a scan. They are a pixel or more apart.
pub(crate) struct ScanPath {
    sections: Vec<CrossSection>,
    /// Sections for each symbol, if that is known.
    pub(crate) scale: Option<f64>,
}

impl ScanPath {
    /// Paths along `row`: round its ring if it shows one, then along pieces of it.
    pub(crate) fn along_row<'r>(row: &'r [Bar], track: &Track) -> impl Iterator<Item = Self> + 'r {
        let turn_between = |pair: &[Bar]| {
            libm::atan(pair[0].normal.cross(pair[1].normal) / pair[0].normal.dot(pair[1].normal))
        };
        let turn: f64 = row.windows(2).map(turn_between).sum();
        let shows_ring =
            matches!(track.shape(), Shape::Disc { .. }) && turn.abs() > tuning::MIN_RING_TURN;
        let ring = if shows_ring { Self::round_ring(row, turn, track) } else { None };

        let for_length = row.len().div_ceil(tuning::MAX_PIECE_BARS);
        let for_turn = (turn.abs() / tuning::MAX_PIECE_TURN) as usize + 1;
        let count = for_length.max(for_turn);
        let pieces = row.chunks(row.len().div_ceil(count)).take(tuning::MAX_PIECES);
        // A drum's face bends away at both ends, so its middle is tried too.
        let middle = (count == 1 && row.len() >= tuning::MIN_BARS_TO_HALVE)
            .then(|| &row[row.len() / 4..row.len() - row.len() / 4]);
        ring.into_iter().chain(pieces.chain(middle).filter_map(Self::along_cubic))
    }

    /// Round the ring through `bars`, at equal angles on the disc itself. From the first to the last
    /// they turn by `turn` radians.
    pub(crate) fn round_ring(bars: &[Bar], turn: f64, track: &Track) -> Option<Self> {
        let ring = Ring::through(bars)?;
        let symbols = track.positions() as f64;
        let max_scale = tuning::MAX_SAMPLES_PER_CELL * track.line_code().cells_per_symbol() as f64;
        let scale = (TAU * ring.radius / symbols).min(max_scale);
        if scale <= tuning::MIN_CELL {
            return None;
        }
        // A ring's angles run the other way from a turn.
        let middle = ring.angle_of(bars.first()?.middle) - turn / 2.0;
        let span = if turn.abs() > tuning::FULL_RING_TURN {
            TAU
        } else {
            turn.abs() * (1.0 + 2.0 * tuning::PATH_OVERRUN)
        };
        let count = (span / TAU * symbols * scale) as u32;
        let section = |number: u32| {
            let from_middle = f64::from(number) - f64::from(count) / 2.0;
            ring.section(middle + from_middle * TAU / symbols / scale)
        };
        Some(Self { sections: (0..count).map(section).collect(), scale: Some(scale) })
    }

    /// Along the longest stretch of an earlier picture's band that lies in `picture`.
    pub(crate) fn along_pose(pose: &Pose, picture: Picture) -> Self {
        let scale = pose.scale().min(tuning::MAX_SAMPLES_PER_CELL * pose.cells_per_symbol());
        let reach = (pose.reach() * scale) as i32;
        let section = |number: i32| {
            let axes = pose.axes(f64::from(number) / scale, 0.0);
            (pose.is_readable(&axes) && picture.contains(axes.at, 0.0))
                .then_some(CrossSection { middle: axes.at, half: axes.across })
        };
        let sections: Vec<Option<CrossSection>> = (-reach..reach).map(section).collect();
        let stretches = sections.split(Option::is_none);
        let longest = stretches.max_by_key(|stretch| stretch.len()).unwrap_or_default();
        Self { sections: longest.iter().flatten().copied().collect(), scale: Some(scale) }
    }

    /// Along a cubic, in the distance along the row, that is fitted to the middles and ends of `bars`.
    fn along_cubic(bars: &[Bar]) -> Option<Self> {
        if bars.len() < tuning::MIN_BARS {
            return None;
        }
        let mut length = 0.0;
        let mut distances = vec![length];
        for pair in bars.windows(2) {
            length += pair[0].gap_to(&pair[1]);
            distances.push(length);
        }
        let equation = |distance: f64, value: f64| {
            let t = 2.0 * distance / length - 1.0;
            [1.0, t, t * t, t * t * t, value]
        };
        let mut fits = [Squares::<5, f64>::EMPTY; 4];
        let mut half = bars[0].half();
        for (bar, &distance) in bars.iter().zip(&distances) {
            half = bar.half_like(half);
            for (fit, value) in fits.iter_mut().zip([bar.middle.x, bar.middle.y, half.x, half.y]) {
                fit.add(&equation(distance, value), 1.0);
            }
        }
        let cubics = fits.map(solve);

        let mean_gap = length / bars.len() as f64;
        let step = (mean_gap / tuning::MAX_SAMPLES_PER_CELL / tuning::CELLS_PER_GAP).max(1.0);
        let section = |number: u32| {
            let powers = equation(f64::from(number) * step - tuning::PATH_OVERRUN * length, 0.0);
            let [x, y, half_x, half_y] = cubics.map(|cubic| dot(&cubic, &powers));
            CrossSection { middle: point(x, y), half: point(half_x, half_y) }
        };
        let count = (length * (1.0 + 2.0 * tuning::PATH_OVERRUN) / step) as u32;
        Some(Self { sections: (0..count).map(section).collect(), scale: None })
    }

    /// The brightness at each section, over the middle of the band. It is NaN off the picture.
    pub(crate) fn scan(&self, picture: Picture) -> Vec<f32> {
        let sample = |section: &CrossSection| {
            picture.mean(section.middle, section.half * tuning::PATH_WIDTH, tuning::PATH_ROWS)
        };
        self.sections.iter().map(|section| sample(section).unwrap_or(f32::NAN)).collect()
    }

    /// The seed for the best place that an `inspection` of the scan found, if that is worth a fit.
    pub(crate) fn seed(
        &self,
        target: &Target,
        picture: Picture,
        inspection: &Inspection,
    ) -> Option<Seed> {
        let best =
            inspection.best().filter(|best| best.weight.over_chance >= tuning::MIN_PATH_BITS)?;
        let cells_per_symbol = target.track.line_code().cells_per_symbol() as f64;
        let middle_of = |(number, cell): (i32, Cell)| {
            let along = (f64::from(number) + 0.5) / cells_per_symbol;
            Some((along, self.section_at((cell.from + cell.to) / 2.0)?))
        };
        let sections: Vec<(f64, CrossSection)> = (best.first..)
            .zip(inspection.cells())
            .filter(|(_, cell)| cell.dark.is_some())
            .filter_map(middle_of)
            .collect();

        let &[here, next] = self.sections.get(self.sections.len() / 2..)?.first_chunk()?;
        let blur = f64::from(best.blur) * (next.middle - here.middle).length();
        let seed = Seed::new(target, picture, best.index, &sections, blur)?;
        Some(Seed { lead: best.weight.over_chance as i64, ..seed })
    }

    /// The section at a place in the scan, where sample `i` covers `i..i + 1`.
    fn section_at(&self, place: f64) -> Option<CrossSection> {
        let place = place - 0.5;
        let &[before, after] = self.sections.get(place as usize..)?.first_chunk()?;
        let fraction = place - f64::from(place as u32);
        let middle = before.middle + (after.middle - before.middle) * fraction;
        Some(CrossSection { middle, ..before })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{LineCode, Scanner, vision::fixtures::Disc};

    #[test]
    fn a_cubic_follows_an_arc_from_before_its_first_bar_to_beyond_its_last() {
        let disc = Disc::new(32, LineCode::Manchester);
        let (positions, bars) = disc.bars();
        let path = ScanPath::along_cubic(&bars[..12]).unwrap();
        let distance_to = |position: f64| {
            let distance =
                |section: &CrossSection| (section.middle - disc.pixel(position, 0.0)).length();
            path.sections.iter().map(distance).fold(f64::MAX, f64::min)
        };
        for position in [positions[0] - 0.3, positions[5], positions[11] + 0.3] {
            assert!(distance_to(position) < 0.7, "{position}");
        }
    }

    #[test]
    fn a_scan_round_the_ring_gives_each_control_point_its_true_position() {
        let disc = Disc::plain();
        let (target, drawn) = (disc.target(), disc.picture());
        let path = ScanPath::along_row(&disc.bars().1, &disc.track).next().unwrap();
        let scan = path.scan(drawn.picture());
        let mut workspace = vec![0.0; Scanner::workspace_len(scan.len())];
        // With y down, a ring's angles run anticlockwise.
        let scanner = target.scanner().scale(path.scale.unwrap() as f32).reversed(true);
        let seed = path.seed(&target, drawn.picture(), &scanner.inspect(&scan, &mut workspace));

        let Seed { pose, control_points, .. } = seed.unwrap();
        assert!(control_points.len() > 12);
        for (along, section) in control_points {
            assert!((section.middle - disc.pixel(pose.origin as f64 + along, 0.0)).length() < 0.5);
        }
    }
}
