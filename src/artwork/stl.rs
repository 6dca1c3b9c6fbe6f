//! Binary STL: one solid, with the light cells as slots.
//!
//! The marked face is a grid, with a column between any two edges of marks and a row for each
//! band and each rim. The back is a copy of it, and a wall joins the two wherever an edge of the
//! face has a triangle on one side only. So the solid is watertight by construction.

use core::f64::consts::TAU;
use std::{collections::BTreeSet, format, io::Write, vec, vec::Vec};

use super::{
    ArtworkError,
    error::require,
    figure::{Mm, Point},
    layout::{Band, Layout},
};
use crate::Shape;

/// Curves have at least this many facets in a turn, and holes stray by at most this many mm.
const FACETS: f64 = 256.0;
const HOLE_TOLERANCE: f64 = 2e-3;
/// STL has 24 bits for a coordinate, so a feature must be at least this share of the part's size.
const RESOLUTION: f64 = 1e-5;

/// The marked face, laid flat. A drum's is unrolled, with its last column joined to its first.
#[derive(Default)]
struct Face {
    points: Vec<Point>,
    /// Anticlockwise.
    triangles: Vec<[u32; 3]>,
}

pub(super) fn write(
    layout: &Layout,
    thickness: f64,
    mirror: bool,
    title: &str,
    out: &mut dyn Write,
) -> Result<(), ArtworkError> {
    let drum = matches!(layout.shape, Shape::Drum { .. }).then(|| layout.length() / TAU);
    let size = if matches!(layout.shape, Shape::Strip { .. }) {
        layout.length() / 2.0
    } else {
        layout.length() / TAU
    };
    require!(
        thickness > RESOLUTION * size && thickness <= 1e4,
        "the thickness must be above zero, and at most 10 m"
    );
    require!(
        drum.is_none_or(|radius| thickness < radius),
        "a drum's wall must be thinner than its radius of {:.3} mm",
        Mm(size)
    );
    if layout.finest < RESOLUTION * size {
        return Err(ArtworkError::TooLarge(
            "the cells are too small against the part for STL's numbers; use DXF, and extrude it"
                .into(),
        ));
    }
    let face = Face::new(layout);

    // Vertex `2i` is point `i` on the face, and `2i + 1` is behind it.
    let edges: BTreeSet<(u32, u32)> =
        face.triangles.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]).collect();
    let borders =
        edges.iter().filter(|&&(a, b)| !edges.contains(&(b, a))).map(|&(a, b)| (2 * a, 2 * b));
    let walls = borders.flat_map(|(a, b)| [[b, a, a + 1], [b, a + 1, b + 1]]);
    let faces = face
        .triangles
        .iter()
        .flat_map(|&[a, b, c]| [[2 * a, 2 * b, 2 * c], [2 * c + 1, 2 * b + 1, 2 * a + 1]]);
    let triangles: Vec<[u32; 3]> = faces.chain(walls).collect();
    let vertex = |vertex: u32| {
        let (at, depth) = (face.points[vertex as usize / 2], thickness * f64::from(vertex % 2));
        let x = if mirror { -at.x } else { at.x };
        match drum {
            // Upright about z, with symbol 0 at twelve o'clock seen from above.
            Some(radius) => {
                let around = Point::polar(radius - depth, TAU / 2.0 - x / radius);
                [around.x, around.y, at.y]
            }
            None => [x, at.y, thickness - depth],
        }
    };

    out.write_all(format!("{:<80.80}", format!("onetrack, mm, {title}")).as_bytes())?;
    out.write_all(&(triangles.len() as u32).to_le_bytes())?;
    for [a, b, c] in triangles {
        let corners = if mirror { [c, b, a] } else { [a, b, c] }.map(vertex);
        for &value in normal(&corners).iter().chain(corners.as_flattened()) {
            out.write_all(&(value as f32).to_le_bytes())?;
        }
        out.write_all(&[0; 2])?;
    }
    Ok(())
}

fn normal([a, b, c]: &[[f64; 3]; 3]) -> [f64; 3] {
    let cross = [(1, 2), (2, 0), (0, 1)]
        .map(|(i, j)| (b[i] - a[i]) * (c[j] - a[j]) - (b[j] - a[j]) * (c[i] - a[i]));
    let length = libm::sqrt(cross.iter().map(|part| part * part).sum()).max(f64::MIN_POSITIVE);
    cross.map(|part| part / length)
}

impl Face {
    fn new(layout: &Layout) -> Self {
        let (grow, (low, high)) = (layout.kerf / 2.0, layout.across());
        // From the bottom: each row's lower edge, and its slots.
        let mut rows = vec![];
        if layout.radius().is_none() {
            rows.push((low - layout.margin, vec![]));
        }
        for band in layout.bands.iter().rev() {
            rows.extend([(band.low + grow, slots(layout, band)), (band.high - grow, vec![])]);
        }
        let stations = stations(layout, rows.iter().flat_map(|(_, slots)| slots));
        let count = stations.len();

        let mut face = Self::default();
        for across in rows.iter().map(|&(across, _)| across).chain([high + layout.margin]) {
            face.points.extend(stations.iter().map(|&along| layout.place(along, across)));
        }
        let is_closed = layout.end_margin() == 0.0;
        for (row, (_, slots)) in rows.iter().enumerate() {
            let is_in_slot = |along: f64| {
                slots
                    .get(slots.partition_point(|slot| slot.1 < along))
                    .is_some_and(|slot| slot.0 < along)
            };
            for column in 0..count - usize::from(!is_closed) {
                let middle = (stations[column]
                    + stations.get(column + 1).unwrap_or(&(stations[0] + layout.positions)))
                    / 2.0;
                let laps: &[f64] = if is_closed { &[-1.0, 0.0, 1.0] } else { &[0.0] };
                if !laps.iter().any(|lap| is_in_slot(middle + lap * layout.positions)) {
                    let [a, b] =
                        [column, (column + 1) % count].map(|column| (row * count + column) as u32);
                    face.triangles.extend([
                        [a, b, b + count as u32],
                        [a, b + count as u32, a + count as u32],
                    ]);
                }
            }
        }
        if let Some(radius) = layout.radius() {
            face.add_hub(layout, &stations, radius + low + grow);
        }
        face
    }

    /// Fills a disc within its first row of points, which has this `radius`, leaving the holes.
    fn add_hub(&mut self, layout: &Layout, stations: &[f64], radius: f64) {
        // Fans lead in to a ring of fewer points, because dense ones would make slivers.
        let gap = ((radius - layout.hub()) / 2.0).min(radius / 20.0);
        let (step, first) =
            (libm::sqrt(gap / radius) / 4.0 / TAU * layout.positions, self.points.len());
        let mut last = f64::NEG_INFINITY;
        for (i, &along) in stations.iter().enumerate() {
            if along >= last + step {
                self.points.push(Point::polar(radius - gap, along / layout.positions * TAU));
                let apex = self.points.len() as u32 - 1;
                self.triangles.extend((i > 0).then_some([apex - 1, apex, i as u32]));
                last = along;
            }
            self.triangles.push([
                self.points.len() as u32 - 1,
                ((i + 1) % stations.len()) as u32,
                i as u32,
            ]);
        }
        self.triangles.push([self.points.len() as u32 - 1, first as u32, 0]);

        let mut hole_starts = vec![];
        for hole in &layout.holes {
            hole_starts.push((self.points.len() - first) as u32);
            self.points.extend(hole.contour(0.0).flattened(HOLE_TOLERANCE));
        }
        // Points in a line can be passed over, which leaves a crack. A nanometre's jitter puts none
        // in line.
        let (hub, mut corners) = (&self.points[first..], vec![]);
        let jittered = (0..).zip(hub).map(|(i, at): (u32, _)| {
            [at.x + 1e-9 * f64::from(i * i % 101), at.y + 1e-9 * f64::from(i * i % 97)]
        });
        earcut::Earcut::new().earcut(jittered, &hole_starts, &mut corners);
        let area = |&[a, b, c]: &[u32; 3]| {
            normal(&[a, b, c].map(|i| hub[i as usize]).map(|at| [at.x, at.y, 0.0]))[2]
        };
        let (triangles, _) = corners.as_chunks();
        let is_clockwise = triangles.iter().map(area).sum::<f64>() < 0.0;
        self.triangles.extend(triangles.iter().map(|&[a, b, c]| {
            if is_clockwise { [c, b, a] } else { [a, b, c] }.map(|i| i + first as u32)
        }));
    }
}

/// The light runs of a band in order, each narrowed by the kerf.
fn slots(layout: &Layout, band: &Band) -> Vec<(f64, f64)> {
    let scale =
        layout.radius().map_or(1.0, |radius| radius / (radius + (band.low + band.high) / 2.0));
    let grow = layout.kerf / 2.0 * scale / layout.pitch;
    let mut runs = band.runs.clone();
    if let (Shape::Drum { .. }, [first, .., last]) = (layout.shape, runs.as_mut_slice())
        && first.tone == last.tone
    {
        first.from = last.from - layout.positions;
        runs.pop();
    }
    runs.iter().filter(|run| run.tone == 0).map(|run| (run.from + grow, run.to - grow)).collect()
}

/// The borders of the columns, in order: the ends of all slots, and enough more for a smooth curve.
fn stations<'s>(layout: &Layout, slots: impl Iterator<Item = &'s (f64, f64)>) -> Vec<f64> {
    let (beyond, length) = (layout.end_margin() / layout.pitch, layout.positions);
    let ends = slots.flat_map(|&(from, to)| [from, to]);
    let mut stations: Vec<f64> = match beyond > 0.0 {
        true => ends.chain([-beyond, length + beyond]).collect(),
        false => ends.map(|along| along.rem_euclid(length)).collect(),
    };
    stations.sort_by(f64::total_cmp);
    stations.dedup_by(|next, kept| *next - *kept < 1e-7 * length);
    if beyond > 0.0 {
        return stations;
    }
    // A hub that comes close to the band needs finer facets, or they would cut into it.
    let clearance = layout.radius().map_or(1.0, |radius| {
        1.0 - layout.hub() / (radius + layout.across().0 + layout.kerf / 2.0)
    });
    let facets = FACETS.max(4.0 * TAU / libm::sqrt(clearance / 2.0));
    let nexts = stations.iter().skip(1).copied().chain([stations[0] + length]);
    let split = |(&from, to): (&f64, f64)| {
        let parts = ((to - from) / length * facets).ceil();
        (0..parts as u32).map(move |i| from + (to - from) * f64::from(i) / parts)
    };
    stations.iter().zip(nexts).flat_map(split).collect()
}
