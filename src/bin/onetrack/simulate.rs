//! `onetrack simulate`.

use std::{
    io::{Cursor, Write},
    path::PathBuf,
};

use anyhow::{Context, Result, bail};
use clap::ValueEnum;
use image::{GrayImage, ImageFormat};
use onetrack::{
    Direction, LineCode, Scanner, Track,
    frame::{MAX_WINDOW, Payload, WireEncoder},
    simulate::{Camera, LineSensor, Photograph, Simulator},
};

use crate::{
    files::{self, Replace},
    progress,
    values::{self, between, count},
};

/// The time between simulated frames.
const FRAME_MICROS: u64 = 1000;
const MAX_PICTURE_SIDE: usize = 8192;

/// Write what a simulated sensor sees, to try everything without hardware
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  onetrack simulate wheel.toml --speed 0.7 --error-rate 0.01 | onetrack decode wheel.toml - --follow --max-step 2
  onetrack simulate axis.toml --as scans --start 100 --dirt 0.1 -o scans.csv --truth truth.csv
  onetrack simulate wheel.toml --start 42.5 --clutter -o photo.jpg")]
pub(crate) struct Args {
    /// A track file or firmware blob
    track: PathBuf,
    /// The file to write; .png, .jpg, .pgm, .bmp and .tiff are a picture, and .y4m a video
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// What the sensor gives [default: windows, or pictures by the file's extension]
    #[arg(long = "as", value_name = "KIND")]
    kind: Option<Kind>,
    /// Write binary frames in place of text
    #[arg(long)]
    binary: bool,
    /// Also write each frame's true position, one a line
    #[arg(long, value_name = "FILE")]
    truth: Option<PathBuf>,
    /// Chooses the noise, the dirt and a camera's place
    #[arg(long, default_value_t = 1)]
    seed: u64,

    /// How many frames [default: 100, or 1 for a picture]
    #[arg(long, value_name = "COUNT", help_heading = "Motion")]
    frames: Option<u64>,
    /// The first position, in symbols [default: 0, or as near as a strip allows]
    #[arg(long, value_parser = between(0.0, 1e13), help_heading = "Motion")]
    start: Option<f64>,
    /// Symbols for each frame; on a strip the sensor turns back at the ends
    #[arg(long, default_value_t = 1.0, allow_hyphen_values = true, value_parser = between(-1e9, 1e9), help_heading = "Motion")]
    speed: f64,
    /// Swing the speed by this much, once in 200 frames
    #[arg(long, default_value_t = 0.0, value_parser = between(0.0, 1e9), help_heading = "Motion")]
    swing: f64,

    /// Symbols in a window [default: the order, or one more for cells]
    #[arg(long, value_name = "M", value_parser = count(1, MAX_WINDOW / 2), help_heading = "Windows, cells and steps")]
    window: Option<usize>,
    /// The chance that a symbol is misread
    #[arg(long, default_value_t = 0.0, value_parser = between(0.0, 1.0), help_heading = "Windows, cells and steps")]
    error_rate: f64,
    /// The chance that a symbol is erased, or a step missed
    #[arg(long, default_value_t = 0.0, value_parser = between(0.0, 1.0), help_heading = "Windows, cells and steps")]
    erasure_rate: f64,

    /// The length of a scan
    #[arg(long, default_value_t = 128, value_parser = count(16, Scanner::MAX_PIXELS), help_heading = "Scans and pictures")]
    pixels: usize,
    /// Pixels for each symbol; in a picture, this makes it a close-up [default: 2.75 a cell in a scan]
    #[arg(long, value_parser = between(0.5, 1e4), help_heading = "Scans and pictures")]
    scale: Option<f64>,
    /// The standard deviation of the blur, in pixels
    #[arg(long, default_value_t = 0.8, value_parser = between(0.0, 100.0), help_heading = "Scans and pictures")]
    blur: f64,
    /// The standard deviation of a pixel [default: 7 of 1023 in a scan, 3 of 255 in a picture]
    #[arg(long, value_parser = between(0.0, 1e4), help_heading = "Scans and pictures")]
    noise: Option<f64>,
    /// About what share of the band is hidden
    #[arg(long, default_value_t = 0.0, value_parser = between(0.0, 1.0), help_heading = "Scans and pictures")]
    dirt: f64,
    /// A picture's width and height
    #[arg(long, value_name = "WxH", default_value = "1280x960", value_parser = size, help_heading = "Scans and pictures")]
    size: (usize, usize),
    /// The camera's angle from square-on, in degrees
    #[arg(long, default_value_t = 15.0, value_parser = between(0.0, 60.0), help_heading = "Scans and pictures")]
    tilt: f64,
    /// Add a busy background, a hub, print, a clock ring, a shadow and glare
    #[arg(long, help_heading = "Scans and pictures")]
    clutter: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Kind {
    Windows,
    /// Raw Manchester cells
    Cells,
    /// A one-bit head's symbol and direction at each clock edge
    Steps,
    Scans,
    /// One picture, or Y4M video
    Pictures,
}

struct Run<'r> {
    args: &'r Args,
    track: &'r Track<'r>,
    kind: Kind,
    simulator: Simulator<'r>,
    encoder: WireEncoder,
    /// The time of the frame being written.
    micros: u64,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let track = files::read_track(&args.track)?;
    let still = ImageFormat::from_path(&args.output).ok().filter(ImageFormat::writing_enabled);
    let is_picture = still.is_some() || files::extension(&args.output) == "y4m";
    let kind = args.kind.unwrap_or(if is_picture { Kind::Pictures } else { Kind::Windows });
    let frames = args.frames.unwrap_or(if still.is_some() { 1 } else { 100 });
    match kind {
        _ if is_picture && kind != Kind::Pictures => {
            bail!("that file name is a picture's; leave out --as, or choose another")
        }
        Kind::Pictures if still.is_some() && frames != 1 => {
            bail!("a picture holds one frame; write a .y4m video for more")
        }
        Kind::Pictures if args.binary => bail!("--binary is for windows, steps and scans"),
        Kind::Cells if track.line_code() != LineCode::Manchester => {
            bail!("only a Manchester track has raw cells; use --as windows")
        }
        Kind::Steps if args.speed.abs() + args.swing > 1e4 => {
            bail!("a head reports every symbol that it passes; use a --speed under 10000")
        }
        Kind::Scans | Kind::Pictures
            if args.window.is_some() || args.error_rate + args.erasure_rate > 0.0 =>
        {
            bail!(
                "--window and the rates are not for scans or pictures; use --noise, --blur and --dirt"
            )
        }
        Kind::Windows | Kind::Cells | Kind::Steps
            if args.noise.or(args.scale).is_some() || args.dirt > 0.0 =>
        {
            bail!(
                "--noise, --scale and --dirt need --as scans or a picture; otherwise use --error-rate"
            )
        }
        _ if args.window.is_some_and(|length| length < track.pattern().order()) => {
            bail!("--window must be at least the order, {}", track.pattern().order())
        }
        _ if args.truth.as_ref() == Some(&args.output) => bail!("give --truth a file of its own"),
        _ => {}
    }
    let mut run = Run {
        args,
        track: &track,
        kind,
        simulator: Simulator::new(&track, args.seed),
        encoder: WireEncoder::new(),
        micros: 0,
    };
    let (path, mut truth) = (run.path()?, String::new());

    progress::measure("simulating", Some(frames), |bar| {
        files::write(&args.output, Replace::AllButTracks, |out| {
            if kind == Kind::Pictures && still.is_none() {
                writeln!(out, "YUV4MPEG2 W{} H{} F30:1 Ip A1:1 Cmono", args.size.0, args.size.1)?;
            }
            for frame in 0..frames {
                run.micros = frame * FRAME_MICROS;
                let positions = match kind {
                    Kind::Steps => run.steps(path(frame), path(frame + 1), out)?,
                    _ => vec![run.frame(run.wrapped(path(frame)), still, out)?],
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
        files::write(path, Replace::AllButTracks, |out| Ok(out.write_all(truth.as_bytes())?))
    })
}

impl Run<'_> {
    fn window(&self) -> usize {
        // Cells that start in mid-symbol have half a symbol at each end.
        self.args
            .window
            .unwrap_or(self.track.pattern().order() + usize::from(self.kind == Kind::Cells))
    }

    fn line_sensor(&self) -> LineSensor {
        let (args, mut sensor) = (self.args, LineSensor::default());
        sensor.scale =
            args.scale.unwrap_or(2.75 * self.track.line_code().cells_per_symbol() as f64);
        (sensor.pixels, sensor.blur, sensor.noise, sensor.dirt) =
            (args.pixels, args.blur, args.noise.unwrap_or(sensor.noise), args.dirt);
        sensor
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
            Kind::Windows | Kind::Cells => (0.0, length - self.window() as f64 + 0.25),
            Kind::Scans => {
                (half_scan.min(length / 2.0 - 0.5), (length - half_scan).max(length / 2.0))
            }
            Kind::Steps | Kind::Pictures => (0.0, length - 0.25),
        };
        let (start, speed, swing) =
            (self.args.start.unwrap_or(low), self.args.speed, self.args.swing);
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
                let text = || {
                    samples.iter().map(u16::to_string).collect::<Vec<_>>().join(",").into_bytes()
                };
                return self
                    .send(Payload::Scan16(&samples), samples.len(), text, out)
                    .map(|()| position);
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
                        .take(2 * self.window())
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

    fn send(
        &mut self,
        payload: Payload,
        values: usize,
        text: impl FnOnce() -> Vec<u8>,
        out: &mut dyn Write,
    ) -> Result<()> {
        if self.args.binary {
            return Ok(out.write_all(self.encoder.to_slice(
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

fn size(text: &str) -> Result<(usize, usize), String> {
    let side = |text: &str| text.parse().ok().filter(|side| (16..=MAX_PICTURE_SIDE).contains(side));
    text.split_once('x').and_then(|(width, height)| side(width).zip(side(height))).ok_or_else(
        || format!("expected a size such as 1280x960, from 16 to {MAX_PICTURE_SIDE} a side"),
    )
}
