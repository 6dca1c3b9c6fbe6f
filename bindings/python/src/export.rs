//! A track as a file for making the part, or for firmware.

use std::path::Path;

use onetrack::{
    Decoder, Track,
    artwork::{Artwork, ArtworkError, Format, Paper},
    files::{Replace, artwork_outputs, extension},
    sequence::Checkpoints,
};
use pyo3::prelude::*;

use crate::{
    arguments::{Options, choice, refused, wrong},
    files,
};

const EXTENSIONS: [&str; 10] = ["svg", "pdf", "png", "dxf", "gbr", "zip", "stl", "bin", "h", "uf2"];
/// More marks than a screen could show would only make a notebook slow.
const MAX_DRAWN_POSITIONS: u64 = 20_000;

pub(crate) fn refuse_name_of_export(path: &Path) -> PyResult<()> {
    if EXTENSIONS.contains(&extension(path).as_str()) {
        return Err(wrong("path", "`save` writes a .toml file; use `export` for this format"));
    }
    Ok(())
}

pub(crate) fn drawing(track: &Track) -> Option<String> {
    if track.positions() > MAX_DRAWN_POSITIONS {
        return None;
    }
    let mut svg = vec![];
    Artwork::new(track).write(Format::Svg, &mut svg).ok()?;
    String::from_utf8(svg).ok()
}

pub(crate) fn export(py: Python, track: &Track, path: &Path, options: Options) -> PyResult<()> {
    let extension = extension(path);
    let format = match extension.as_str() {
        "bin" | "h" | "uf2" => return export_blob(py, track, path, options),
        "svg" => Format::Svg,
        "pdf" => match options.take::<String>("paper")? {
            Some(paper) => {
                let papers = [("a4", Paper::A4), ("letter", Paper::Letter)];
                Format::PagedPdf(choice("paper", &paper.to_lowercase(), &papers)?)
            }
            None => Format::Pdf,
        },
        "png" => {
            let dpi = options.number("dpi", 1.0..=1e7)?.unwrap_or_else(|| Format::usual_dpi(track));
            if options.flag("one_bit")? { Format::OneBitPng(dpi) } else { Format::Png(dpi) }
        }
        "dxf" if options.flag("flatten")? => Format::FlattenedDxf,
        "dxf" => Format::Dxf,
        "gbr" => Format::Gerber,
        "zip" => Format::Board,
        "stl" => Format::Stl(options.take("thickness")?.unwrap_or(Format::USUAL_THICKNESS)),
        _ => return Err(wrong("path", format_args!("end it in .{}", EXTENSIONS.join(", .")))),
    };
    let artwork =
        artwork(track, &options)?.masked(format == Format::Board && options.flag("masked")?);
    options.finish(format_args!("a .{extension} file"))?;

    let outputs = artwork_outputs(path, format);
    py.detach(|| {
        outputs
            .iter()
            .try_for_each(|(path, _)| files::check(path, Replace::AllButTracks).map(drop))?;
        outputs.iter().try_for_each(|(path, format)| {
            files::write(path, Replace::AllButTracks, |out| {
                artwork.write(*format, out).map_err(|error| match error {
                    ArtworkError::Io(error) => files::failed(path, &error),
                    other => refused(other),
                })
            })
        })
    })
}

fn artwork<'t>(track: &'t Track, options: &Options) -> PyResult<Artwork<'t>> {
    let mut artwork = Artwork::new(track)
        .kerf(options.take("kerf")?.unwrap_or(0.0))
        .inverted(options.flag("invert")?)
        .mirrored(options.flag("mirror")?)
        .bare(options.flag("bare")?)
        .clock(options.flag("clock")?)
        .centre_mark(options.flag("centre_mark")?);
    if let Some(across) = options.take("flat")? {
        artwork = artwork.flat(across);
    }
    if let Some((count, hole, circle)) = options.take("bolts")? {
        artwork = artwork.bolts(count, hole, circle);
    }
    if let Some(margin) = options.take("margin")? {
        artwork = artwork.margin(margin);
    }
    if let Some(size) = options.take("min_feature")? {
        artwork = artwork.min_feature(size);
    }
    if let Some(colours) = options.take::<Vec<[u8; 3]>>("palette")? {
        artwork = artwork.palette(&colours);
    }
    Ok(artwork)
}

fn export_blob(py: Python, track: &Track, path: &Path, options: Options) -> PyResult<()> {
    let memory = options.number("memory", 0..=Decoder::DEFAULT_BUDGET)?;
    options.finish("a blob")?;
    py.detach(|| {
        let track = match track.pattern().decoder().map(|decoder| *decoder.sequence()) {
            Some(sequence) => {
                let budget = memory.unwrap_or_else(|| Checkpoints::firmware_budget(&sequence));
                &track.with_decoder(Decoder::with_budget(sequence, budget)).map_err(refused)?
            }
            None if memory.is_some() => {
                return Err(wrong("memory", "listed symbols have their own index; leave it out"));
            }
            None => track,
        };
        let bytes = match extension(path).as_str() {
            "h" => {
                track.to_c_header(&path.file_stem().unwrap_or_default().to_string_lossy()).into()
            }
            "uf2" => track.to_uf2().ok_or_else(|| wrong("memory", "a Pico has room for 1 MiB"))?,
            _ => track.to_blob(),
        };
        files::write_bytes(path, Replace::AllButTrackFiles, &bytes)
    })
}
