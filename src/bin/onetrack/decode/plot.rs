//! What `--plot` and `--overlay` draw.

use std::path::PathBuf;

use anyhow::Result;
use onetrack::{
    Encoder, Reading,
    advice::Traces,
    artwork::Chart,
    pipeline::{Record, View},
};

use super::{Args, Subject};
use crate::output::write_chart;

/// Beyond so many readings, ever fewer are kept.
const MAX_READINGS: usize = 1 << 17;

pub(super) struct Plotter<'p> {
    args: &'p Args,
    /// For looking into a scan.
    encoder: Encoder<&'p Subject>,
    /// Those that are kept for a plot of the motion, each with its frame's number.
    readings: Vec<(u64, Reading)>,
    frames: u64,
    pictures: u64,
    has_plotted_a_scan: bool,
}

impl<'p> Plotter<'p> {
    pub(super) fn new(args: &'p Args, encoder: &Encoder<&'p Subject>) -> Self {
        let encoder = encoder.clone();
        Self { args, encoder, readings: vec![], frames: 0, pictures: 0, has_plotted_a_scan: false }
    }

    pub(super) fn note(&mut self, record: &Record) -> Result<()> {
        if let Some(View::Picture(picture, sighting)) = record.view {
            self.pictures += 1;
            if let Some(path) = overlay_path(self.args, self.pictures) {
                write_chart(&Chart::of_picture(picture, sighting), &path)?;
            }
        }
        let Some(path) = self.args.plot.as_ref().filter(|_| !self.has_plotted_a_scan) else {
            return Ok(());
        };
        if let (Some(View::Scan(samples)), false) = (record.view, self.args.plot_motion) {
            self.has_plotted_a_scan = true;
            let (samples, inspection) = self.encoder.inspect_scan(samples)?;
            return write_chart(&Chart::of_scan(samples, &inspection), path);
        }
        self.keep(record.reading);
        Ok(())
    }

    /// Plots the motion, with any `traces` of a row, unless a scan has had the plot.
    pub(super) fn finish(&self, traces: Option<&Traces>) -> Result<()> {
        match &self.args.plot {
            Some(path) if !self.has_plotted_a_scan && !self.readings.is_empty() => {
                let motion = Chart::of_motion(&self.readings);
                write_chart(&traces.into_iter().fold(motion, Chart::above_row), path)
            }
            _ => Ok(()),
        }
    }

    fn keep(&mut self, reading: &Reading) {
        let readings = &mut self.readings;
        readings.push((self.frames, *reading));
        self.frames += 1;
        if readings.len() == MAX_READINGS {
            // One fix and one refusal stand for each stretch.
            let stride = 4 * self.frames / MAX_READINGS as u64;
            readings.sort_by_key(|(number, reading)| (number / stride, reading.is_ok()));
            readings.dedup_by_key(|(number, reading)| (*number / stride, reading.is_ok()));
            readings.sort_by_key(|(number, _)| *number);
        }
    }
}

/// Where the overlay of the picture of this number goes, if it gets one.
pub(super) fn overlay_path(args: &Args, number: u64) -> Option<PathBuf> {
    let path = args.overlay.as_ref()?;
    match path.to_str().filter(|name| name.contains("{}")) {
        Some(name) => Some(name.replace("{}", &number.to_string()).into()),
        None => (number == 1).then(|| path.clone()),
    }
}
