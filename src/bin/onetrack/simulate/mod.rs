//! `onetrack simulate`.

mod args;

use std::io::{Cursor, Write};

use anyhow::{Context, Result, bail};
pub(crate) use args::Args;
use image::{GrayImage, ImageFormat};
use onetrack::{
    Direction, LineCode, Track,
    frame::{Payload, WireEncoder},
    simulate::{Camera, LineSensor, Photograph, Print, Row, RowSensor, Simulator},
};

use self::args::Kind;
use crate::{
    decode, files,
    output::{self, Replace},
    progress, values,
};

/// The time between simulated frames.
const FRAME_MICROS: u64 = 1000;

/// The counts from dark to light of a simulated detector, on average.
const ROW_CONTRAST: f64 = 645.0;

struct Run<'r> {
    args: &'r Args,
    track: &'r Track<'r>,
    kind: Kind,
    simulator: Simulator<'r>,
    /// None until a row is first read.
    row: Option<Row>,
    /// None for text.
    encoder: Option<WireEncoder>,
    /// The time of the frame being written.
    micros: u64,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let track = files::read_track(&args.track)?;
    let still = ImageFormat::from_path(&args.output).ok().filter(ImageFormat::writing_enabled);
    let is_picture = still.is_some() || files::extension(&args.output) == "y4m";
    let kind = args.kind.unwrap_or(if is_picture { Kind::Pictures } else { Kind::Windows });
    let frames = args.frames.unwrap_or(if still.is_some() { 1 } else { 100 });
    let shortest = track.pattern().order() * if kind == Kind::Cells { 2 } else { 1 };
    match kind {
        _ if kind != Kind::Pictures && decode::is_named_as_picture(&args.output) => {
            bail!("that file name is for pictures; name a .png or a .y4m with no --as, or a log")
        }
        Kind::Pictures if still.is_some() && frames != 1 => {
            bail!("a picture holds one frame; write a .y4m video for more")
        }
        Kind::Pictures if args.binary => bail!("--binary is for windows, steps and scans"),
        Kind::Cells if track.line_code() != LineCode::Manchester => {
            bail!("only a Manchester track has raw cells; use --as windows")
        }
        Kind::Row | Kind::Levels
            if track.line_code() != LineCode::Plain || track.pattern().alphabet() != 2 =>
        {
            bail!("a row of detectors needs a plain, binary track")
        }
        Kind::Row | Kind::Levels if args.scale.is_some() || args.dirt > 0.0 => {
            bail!("--scale and --dirt are not for a row; use --skew, --aperture and --noise")
        }
        Kind::Levels if args.error_rate + args.erasure_rate > 0.0 => {
            bail!("the rates are not for levels; use --noise")
        }
        Kind::Steps if args.speed.abs() + args.swing > 1e4 => {
            bail!("a head reports every symbol that it passes; use a --speed under 10000")
        }
        Kind::Scans | Kind::Pictures
            if args.window.is_some() || args.error_rate + args.erasure_rate > 0.0 =>
        {
            bail!(
                "--window and the rates are not for scans or pictures; use --noise, --blur and \
                 --dirt"
            )
        }
        Kind::Windows | Kind::Cells | Kind::Steps
            if args.noise.or(args.scale).is_some() || args.dirt > 0.0 =>
        {
            bail!(
                "--noise, --scale and --dirt need --as scans or a picture; otherwise use \
                 --error-rate"
            )
        }
        _ if args.window.is_some_and(|length| length < shortest) => {
            bail!("--window must be at least {shortest}")
        }
        _ => {}
    }
    output::check(args.truth.as_deref().into_iter().chain([&*args.output]), Replace::AllButTracks)?;
    let mut run = Run {
        args,
        track: &track,
        kind,
        simulator: Simulator::new(&track, args.seed),
        encoder: (args.binary || files::extension(&args.output) == "bin").then(WireEncoder::new),
        row: None,
        micros: 0,
    };
    let print = print(args, &track, kind)?;
    run.simulator.set_print(print);
    let (path, mut truth) = (run.path()?, String::new());

    progress::measure("simulating", Some(frames), |bar| {
        output::write(&args.output, Replace::AllButTracks, |out| {
            if kind == Kind::Pictures && still.is_none() {
                writeln!(out, "YUV4MPEG2 W{} H{} F30:1 Ip A1:1 Cmono", args.size.0, args.size.1)?;
            }
            for frame in 0..frames {
                run.micros = frame * FRAME_MICROS;
                let positions = match kind {
                    Kind::Steps => run.steps(path(frame), path(frame + 1), out)?,
                    _ if print == Print::default() => {
                        vec![run.frame(run.wrapped(path(frame)), still, out)?]
                    }
                    // The truth is then the shaft's position, and not the track's.
                    _ => {
                        let (shaft, has_sensor) =
                            (path(frame), !matches!(kind, Kind::Windows | Kind::Cells));
                        let seen = if has_sensor { shaft } else { run.simulator.on_track(shaft) };
                        run.frame(run.wrapped(seen), still, out)?;
                        vec![run.wrapped(shaft)]
                    }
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

fn print(args: &Args, track: &Track, kind: Kind) -> Result<Print> {
    let mut print = Print::default();
    (print.off_centre, print.towards) = (args.off_centre.unwrap_or(0.0), args.towards);
    (print.stretch, print.ragged) = (args.stretch.unwrap_or(0.0), args.ragged.unwrap_or(0.0));
    match kind {
        Kind::Steps if print != Print::default() => {
            bail!("the faults of the part are not for steps")
        }
        _ if print.ragged > 0.0 && kind != Kind::Scans => bail!("--ragged needs --as scans"),
        _ if print.ragged > track.smallest_mark() => bail!("--ragged must be less than a mark"),
        _ if print.off_centre > 0.0 && !track.pattern().is_closed() => {
            bail!("a strip has no centre; leave out --off-centre")
        }
        _ if print.off_centre > track.length() / 50.0 => {
            bail!("--off-centre must be under an eighth of the radius")
        }
        _ => Ok(print),
    }
}

impl<'r> Run<'r> {
    fn window(&self) -> usize {
        let order = self.track.pattern().order();
        // Cells that start in mid-symbol have half a symbol at each end.
        self.args.window.unwrap_or(if self.kind == Kind::Cells { 2 * order + 1 } else { order })
    }

    fn line_sensor(&self) -> LineSensor {
        let (args, mut sensor) = (self.args, LineSensor::default());
        sensor.scale =
            args.scale.unwrap_or(2.75 * self.track.line_code().cells_per_symbol() as f64);
        (sensor.pixels, sensor.blur, sensor.noise, sensor.dirt) =
            (args.pixels, args.blur, args.noise.unwrap_or(sensor.noise), args.dirt);
        sensor
    }

    /// The row, which is built as it is first needed, and the simulator that reads it.
    fn row(&mut self) -> (&mut Simulator<'r>, &Row) {
        let (args, mut sensor) = (self.args, RowSensor::default());
        (sensor.detectors, sensor.skew, sensor.aperture) =
            (self.window(), args.skew, args.aperture);
        sensor.noise = args.noise.map_or(sensor.noise, |counts| counts / ROW_CONTRAST);
        let row = self.row.get_or_insert_with(|| self.simulator.row(&sensor));
        (&mut self.simulator, row)
    }

    fn camera(&self) -> Camera {
        let (args, mut camera) = (self.args, Camera::default());
        (camera.width, camera.height, camera.scale, camera.tilt, camera.setup) =
            (args.size.0, args.size.1, args.scale, args.tilt, args.seed);
        (camera.blur, camera.noise, camera.clutter) =
            (args.blur, args.noise.unwrap_or(camera.noise), args.clutter);
        camera.blots = (args.dirt * 30.0).ceil() as usize;
        camera
    }

    /// The position at each frame, not yet taken round a closed track's seam.
    fn path(&self) -> Result<impl Fn(u64) -> f64 + use<>> {
        let (length, is_closed) = (self.track.positions() as f64, self.track.pattern().is_closed());
        let half_scan = self.args.pixels as f64 / self.line_sensor().scale / 2.0;
        let (low, high) = match self.kind {
            _ if is_closed => (0.0, length),
            Kind::Windows | Kind::Row | Kind::Levels => (0.0, length - self.window() as f64 + 0.25),
            Kind::Cells => (0.0, length - self.window() as f64 / 2.0 + 0.25),
            Kind::Scans => {
                (half_scan.min(length / 2.0 - 0.5), (length - half_scan).max(length / 2.0))
            }
            Kind::Steps | Kind::Pictures => (0.0, length - 0.25),
        };
        let start = self.args.start.as_ref().map_or(Ok(low), |place| {
            let (place, unit) = values::place(place)?;
            anyhow::Ok(unit.to_symbols(place, self.track)?)
        });
        let (start, speed, swing) =
            (start.context("--start is no place")?, self.args.speed, self.args.swing);
        if high <= low {
            bail!("the window is longer than the strip; use a smaller --window");
        }
        if !(low..=high).contains(&start) {
            bail!("--start must be from {low:.1} to {high:.1}, for the sensor to be on the track");
        }
        Ok(move |frame: u64| {
            let per_radian = 200.0 / std::f64::consts::TAU;
            let position = start
                + speed * frame as f64
                + swing * per_radian * (1.0 - (frame as f64 / per_radian).cos());
            if is_closed {
                position
            } else {
                high - ((position - low).rem_euclid(2.0 * (high - low)) - (high - low)).abs()
            }
        })
    }

    fn wrapped(&self, position: f64) -> f64 {
        position
            .rem_euclid(self.track.positions() as f64)
            .min((self.track.positions() as f64).next_down())
    }

    /// Writes what is seen at `position`. Returns the position that decoding it should give.
    fn frame(
        &mut self,
        position: f64,
        still: Option<ImageFormat>,
        out: &mut dyn Write,
    ) -> Result<f64> {
        let (args, code) = (self.args, self.track.line_code());
        let symbols = self.track.pattern().symbols_from(position as u64);
        let (seen, truth): (Vec<u8>, f64) = match self.kind {
            Kind::Scans => {
                let samples = self.simulator.scan(&self.line_sensor(), position);
                return self
                    .send_samples(Payload::Scan16(&samples), &samples, out)
                    .map(|()| position);
            }
            Kind::Levels => {
                let (simulator, row) = self.row();
                let levels = simulator.row_levels(row, position);
                return self
                    .send_samples(Payload::Levels(&levels), &levels, out)
                    .map(|()| position);
            }
            Kind::Row => {
                let (simulator, row) = self.row();
                (simulator.row_bits(row, position), position.floor())
            }
            Kind::Pictures => {
                return write_picture(
                    self.simulator.photograph(&self.camera(), position),
                    still,
                    out,
                )
                .map(|()| position);
            }
            Kind::Cells => {
                let skipped = (2.0 * position.fract()) as usize;
                (
                    symbols
                        .flat_map(|symbol| code.cells(symbol))
                        .skip(skipped)
                        .take(self.window())
                        .collect(),
                    (2.0 * position).floor() / 2.0,
                )
            }
            _ => (symbols.take(self.window()).collect(), position.floor()),
        };
        let (window, k) = (
            self.simulator.misread(seen, args.error_rate, args.erasure_rate),
            self.track.pattern().alphabet(),
        );
        let text = || {
            let mut text = vec![];
            values::write_symbols(window.iter().copied(), k, &mut text);
            text
        };
        self.send(Payload::Window(&window), window.len(), text, out).map(|()| truth)
    }

    /// Writes a step for each symbol whose middle is passed. Returns their indexes.
    fn steps(&mut self, from: f64, to: f64, out: &mut dyn Write) -> Result<Vec<f64>> {
        let (direction, sign) =
            if to >= from { (Direction::Forward, '+') } else { (Direction::Backward, '-') };
        let mut passed: Vec<f64> = (from.min(to).round() as i64..from.max(to).round() as i64)
            .map(|index| self.wrapped(index as f64))
            .collect();
        if direction == Direction::Backward {
            passed.reverse();
        }
        let mut read = vec![];
        for index in passed {
            let symbol = self.track.pattern().symbols_from(index as u64).take(1);
            if let [Some(symbol)] =
                self.simulator.misread(symbol, self.args.error_rate, self.args.erasure_rate)[..]
            {
                self.send(
                    Payload::Step(symbol, direction),
                    1,
                    || format!("{symbol} {sign}").into_bytes(),
                    out,
                )?;
                read.push(index);
            }
        }
        Ok(read)
    }

    fn send_samples(
        &mut self,
        payload: Payload,
        samples: &[u16],
        out: &mut dyn Write,
    ) -> Result<()> {
        let text = || samples.iter().map(u16::to_string).collect::<Vec<_>>().join(",").into_bytes();
        self.send(payload, samples.len(), text, out)
    }

    fn send(
        &mut self,
        payload: Payload,
        values: usize,
        text: impl FnOnce() -> Vec<u8>,
        out: &mut dyn Write,
    ) -> Result<()> {
        if let Some(encoder) = &mut self.encoder {
            return Ok(out.write_all(encoder.to_slice(
                payload,
                Some(self.micros),
                &mut vec![0; WireEncoder::buffer_size(values)],
            )?)?);
        }
        out.write_all(&text())?;
        Ok(writeln!(out)?)
    }
}

fn write_picture(photo: Photograph, still: Option<ImageFormat>, out: &mut dyn Write) -> Result<()> {
    let Some(format) = still else {
        writeln!(out, "FRAME")?;
        return Ok(out.write_all(&photo.pixels)?);
    };
    let mut file = Cursor::new(vec![]);
    if format == ImageFormat::Pnm {
        write!(file, "P5\n{} {}\n255\n", photo.width, photo.height)?;
        file.write_all(&photo.pixels)?;
    } else {
        GrayImage::from_raw(photo.width as u32, photo.height as u32, photo.pixels)
            .context("the picture has the wrong size")?
            .write_to(&mut file, format)?;
    }
    Ok(out.write_all(file.get_ref())?)
}
