//! `onetrack simulate`.

mod args;
mod motion;
mod setup;
mod writer;

use anyhow::Result;
pub(crate) use args::Args;
use image::ImageFormat;
use onetrack::{
    Direction, Track,
    frame::{Payload, WireEncoder},
    simulate::{Fault, Print, Row, Simulator},
};

use self::{
    args::Kind,
    motion::{Motion, wrapped},
    writer::Writer,
};
use crate::{
    files,
    output::{self, Replace},
    progress,
};

/// The time between simulated frames.
const FRAME_MICROS: u64 = 1000;

/// A simulated sensor over its part.
struct Sensor<'s> {
    args: &'s Args,
    track: &'s Track<'s>,
    kind: Kind,
    simulator: Simulator<'s>,
    is_misprinted: bool,
    /// None until a row is first read.
    row: Option<Row>,
    /// The faults of its wiring, once they have begun.
    faults: &'s [Fault],
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let (track, extension) = (files::read_track(&args.track)?, files::extension(&args.output));
    let still = ImageFormat::from_path(&args.output).ok().filter(ImageFormat::writing_enabled);
    let is_picture = still.is_some() || extension == "y4m";
    let kind = args.kind.unwrap_or(if is_picture { Kind::Pictures } else { Kind::Windows });
    let frames = args.frames.unwrap_or(if still.is_some() { 1 } else { 100 });
    setup::check(args, &track, kind, still.is_some())?;
    output::check(args.truth.as_deref().into_iter().chain([&*args.output]), Replace::AllButTracks)?;
    let mut sensor = Sensor::new(args, &track, kind)?;
    let (motion, mut truth) = (Motion::new(args, &track, kind)?, String::new());

    progress::measure("simulating", Some(frames), |bar| {
        output::write(&args.output, Replace::AllButTracks, |out| {
            let wire = (args.binary || extension == "bin").then(WireEncoder::new);
            let mut writer = Writer { out, wire, still, micros: 0 };
            if kind == Kind::Pictures && still.is_none() {
                writer.start_video(args.size)?;
            }
            for frame in 0..frames {
                writer.micros = frame * FRAME_MICROS;
                sensor.faults = if frame < args.sound_frames { &[] } else { &args.faults };
                let positions = if kind == Kind::Steps {
                    sensor.steps(motion.at(frame), motion.at(frame + 1), &mut writer)?
                } else {
                    vec![sensor.frame(motion.at(frame), &mut writer)?]
                };
                if args.truth.is_some() {
                    truth.extend(positions.iter().map(|position| format!("{position}\n")));
                }
                bar.inc(1);
            }
            Ok(())
        })
    })?;
    args.truth.iter().try_for_each(|path| {
        output::write(path, Replace::AllButTracks, |out| Ok(out.write_all(truth.as_bytes())?))
    })
}

impl<'s> Sensor<'s> {
    fn new(args: &'s Args, track: &'s Track<'s>, kind: Kind) -> Result<Self> {
        let print = setup::print(args, track, kind)?;
        let mut simulator = Simulator::new(track, args.seed);
        simulator.set_print(print);
        Ok(Self {
            args,
            track,
            kind,
            simulator,
            is_misprinted: print != Print::default(),
            row: None,
            faults: &[],
        })
    }

    /// Writes what is seen with the shaft at `shaft`, and returns the truth. For a sound part that
    /// is what decoding should give, and for one with faults it is the shaft's own position.
    fn frame(&mut self, shaft: f64, writer: &mut Writer) -> Result<f64> {
        // The simulator's sensors allow for the faults themselves. Bare symbols do not pass through one.
        let is_bare = matches!(self.kind, Kind::Windows | Kind::Cells);
        let seen =
            if self.is_misprinted && is_bare { self.simulator.on_track(shaft) } else { shaft };
        let decoded = self.view(wrapped(seen, self.track), writer)?;
        Ok(if self.is_misprinted { wrapped(shaft, self.track) } else { decoded })
    }

    /// Writes what is seen at `position`. Returns the position that decoding it should give.
    fn view(&mut self, position: f64, writer: &mut Writer) -> Result<f64> {
        let Self { args, track, kind, simulator, row, faults, .. } = self;
        let spoilt = |mut frame: Vec<u16>, simulator: &mut Simulator| {
            let full_scale = setup::full_scale(args, track, *kind);
            faults.iter().for_each(|&fault| simulator.spoil(&mut frame, fault, full_scale));
            frame
        };
        let length = setup::window(args, track, *kind);
        let symbols = track.pattern().symbols_from(position as u64);
        let (seen, decoded): (Vec<u8>, f64) = match kind {
            Kind::Scans => {
                let samples =
                    spoilt(simulator.scan(&setup::line_sensor(args, track), position), simulator);
                writer.samples(Payload::Scan16(&samples), &samples)?;
                return Ok(position);
            }
            Kind::Pictures => {
                writer.picture(simulator.photograph(&setup::camera(args), position))?;
                return Ok(position);
            }
            Kind::Levels | Kind::Row => {
                let row =
                    row.get_or_insert_with(|| simulator.row(&setup::row_sensor(args, length)));
                if *kind == Kind::Levels {
                    let levels = spoilt(simulator.row_levels(row, position), simulator);
                    writer.samples(Payload::Levels(&levels), &levels)?;
                    return Ok(position);
                }
                (simulator.row_bits(row, position), position.floor())
            }
            Kind::Cells => {
                let cells = symbols.flat_map(|symbol| track.line_code().cells(symbol));
                let passed = (2.0 * position.fract()) as usize;
                (cells.skip(passed).take(length).collect(), (2.0 * position).floor() / 2.0)
            }
            Kind::Windows | Kind::Steps => (symbols.take(length).collect(), position.floor()),
        };
        let seen = spoilt(seen.into_iter().map(u16::from).collect(), simulator);
        let window = simulator.misread(
            seen.into_iter().map(|symbol| symbol as u8),
            args.error_rate,
            args.erasure_rate,
        );
        writer.window(&window, track.pattern().alphabet())?;
        Ok(decoded)
    }

    /// Writes a step for each symbol whose middle is passed. Returns their indexes.
    fn steps(&mut self, from: f64, to: f64, writer: &mut Writer) -> Result<Vec<f64>> {
        let Self { args, track, simulator, .. } = self;
        let direction = if to >= from { Direction::Forward } else { Direction::Backward };
        let mut passed: Vec<f64> = (from.min(to).round() as i64..from.max(to).round() as i64)
            .map(|index| wrapped(index as f64, track))
            .collect();
        if direction == Direction::Backward {
            passed.reverse();
        }
        let mut read = vec![];
        for index in passed {
            let symbol = track.pattern().symbols_from(index as u64).take(1);
            let seen = simulator.misread(symbol, args.error_rate, args.erasure_rate);
            if let [Some(symbol)] = seen[..] {
                writer.step(symbol, direction)?;
                read.push(index);
            }
        }
        Ok(read)
    }
}
