//! Users' files: read within a limit, and written whole or not at all.
//!
//! The command and the Python package share this. It is not a stable API.

mod output;
mod symbols;
mod text;

use std::{
    fs::File,
    io::{self, ErrorKind, Read},
    path::Path,
    string::String,
    vec::Vec,
};

pub use output::{Output, Replace};
pub use symbols::{SymbolsError, symbols};
pub use text::text;

#[cfg(feature = "artwork")]
use crate::artwork::Format;

/// More than the largest blob, or the longest list of symbols.
const MAX_FILE: u64 = 300 << 20;

/// All the bytes of a file, unless they are too many.
pub fn read(path: &Path) -> io::Result<Vec<u8>> {
    let (file, mut bytes) = (File::open(path)?, Vec::new());
    if file.metadata()?.len() > MAX_FILE
        || file.take(MAX_FILE + 1).read_to_end(&mut bytes)? as u64 > MAX_FILE
    {
        return Err(io::Error::new(ErrorKind::FileTooLarge, "it is over the limit of 300 MiB"));
    }
    Ok(bytes)
}

/// Whether `text` has the first key of a track file, however damaged the rest.
pub fn mentions_format(text: &str) -> bool {
    let mut keys = text.lines().filter_map(|line| Some(line.split_once('=')?.0.trim()));
    keys.any(|key| key.trim_matches(['"', '\'']) == "format")
}

/// The files that exporting to `path` writes. A Gerber's outline goes in a second one beside it.
#[cfg(feature = "artwork")]
pub fn artwork_outputs(path: &Path, format: Format) -> Vec<(std::path::PathBuf, Format)> {
    let mut outputs = std::vec![(path.into(), format)];
    if format == Format::Gerber && !Output::is_stream(path) {
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let outline = path.with_file_name(std::format!("{stem}-outline.gbr"));
        outputs.push((outline, Format::GerberOutline));
    }
    outputs
}

/// In lower case.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Whether `path` stands for standard input or output.
pub fn is_dash(path: &Path) -> bool {
    path == Path::new("-")
}
