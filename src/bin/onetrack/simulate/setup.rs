//! The simulated part and sensor that the flags describe.

use anyhow::{Result, bail};
use onetrack::{
    LineCode, Track, pipeline,
    simulate::{self, Camera, LineSensor, Print, RowSensor},
};

use super::args::{Args, Kind, Response};

/// The counts from dark to light of a simulated detector, on average.
const ROW_CONTRAST: f64 = 645.0;
/// The pixels for each cell of a scan, unless the user gives a scale.
const PIXELS_PER_CELL: f64 = 2.75;
/// A simulated line sensor has a converter of ten bits.
const SCAN_FULL_SCALE: u16 = 1023;
/// The blots on a picture when the dirt is at its most.
const MAX_BLOTS: f64 = 30.0;

/// Refuses flags that do not suit the kind of frame, the track or the file.
pub(super) fn check(args: &Args, track: &Track, kind: Kind, is_still: bool) -> Result<()> {
    let shortest = track.pattern().order() * if kind == Kind::Cells { 2 } else { 1 };
    let values = if kind == Kind::Scans { args.pixels } else { window(args, track, kind) };
    match kind {
        _ if kind != Kind::Pictures && pipeline::is_named_as_picture(&args.output) => {
            bail!("that file name is for pictures; name a .png or a .y4m with no --as, or a log")
        }
        Kind::Pictures if is_still && args.frames.is_some_and(|frames| frames != 1) => {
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
        _ if kind != Kind::Levels
            && (args.response.is_some() || args.flicker.or(args.wobble).is_some()) =>
        {
            bail!("--response, --flicker and --wobble need --as levels")
        }
        Kind::Steps | Kind::Pictures if !args.faults.is_empty() => {
            bail!("--fault is for windows, rows, levels, cells and scans")
        }
        _ if args.faults.iter().any(|fault| fault.last_detector() >= values) => {
            bail!("a --fault names a detector beyond the {values} that a frame has")
        }
        _ if args.window.is_some_and(|length| length < shortest) => {
            bail!("--window must be at least {shortest}")
        }
        _ => Ok(()),
    }
}

/// The faults of the part.
pub(super) fn print(args: &Args, track: &Track, kind: Kind) -> Result<Print> {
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

/// The symbols, the cells or the detectors in a frame.
pub(super) fn window(args: &Args, track: &Track, kind: Kind) -> usize {
    let order = track.pattern().order();
    // Cells that start in mid-symbol have half a symbol at each end.
    args.window.unwrap_or(if kind == Kind::Cells { 2 * order + 1 } else { order })
}

pub(super) fn line_sensor(args: &Args, track: &Track) -> LineSensor {
    let mut sensor = LineSensor::default();
    let cells = track.line_code().cells_per_symbol() as f64;
    sensor.pixels = args.pixels;
    sensor.scale = args.scale.unwrap_or(PIXELS_PER_CELL * cells);
    sensor.blur = args.blur;
    sensor.noise = args.noise.unwrap_or(sensor.noise);
    sensor.dirt = args.dirt;
    sensor
}

pub(super) fn row_sensor(args: &Args, detectors: usize) -> RowSensor {
    let mut sensor = RowSensor::default();
    sensor.detectors = detectors;
    sensor.skew = args.skew;
    sensor.aperture = args.aperture;
    sensor.noise = args.noise.map_or(sensor.noise, |counts| counts / ROW_CONTRAST);
    sensor.response = match args.response {
        None | Some(Response::Linear) => simulate::Response::Linear,
        Some(Response::Saturating) => simulate::Response::Saturating,
        Some(Response::Clipping) => simulate::Response::Clipping,
        Some(Response::Discharge) => simulate::Response::Discharge,
    };
    (sensor.flicker, sensor.wobble) = (args.flicker.unwrap_or(0.0), args.wobble.unwrap_or(0.0));
    sensor
}

/// The greatest value in a frame.
pub(super) fn full_scale(args: &Args, track: &Track, kind: Kind) -> u16 {
    match kind {
        Kind::Levels => row_sensor(args, 0).response.full_scale(),
        Kind::Scans => SCAN_FULL_SCALE,
        _ => track.pattern().alphabet() - 1,
    }
}

pub(super) fn camera(args: &Args) -> Camera {
    let mut camera = Camera::default();
    (camera.width, camera.height) = args.size;
    camera.scale = args.scale;
    camera.tilt = args.tilt;
    camera.setup = args.seed;
    camera.blur = args.blur;
    camera.noise = args.noise.unwrap_or(camera.noise);
    camera.clutter = args.clutter;
    camera.blots = (args.dirt * MAX_BLOTS).ceil() as usize;
    camera
}
