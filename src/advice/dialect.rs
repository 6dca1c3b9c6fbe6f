//! What each setting is called where the user gives it.
//!
//! A hint is worded once, and names its cure from one of these tables.

/// Whose names for the settings are used in hints and errors.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// The flags of the command, such as `--max-step`.
    #[default]
    Command,
    /// The keywords of the Python package, such as `max_step`.
    Python,
}

/// Each is a noun that can stand in a sentence after "give" or "with".
pub(crate) struct Names {
    // How the input is laid out.
    pub(crate) format: &'static str,
    pub(crate) column: &'static str,
    pub(crate) window: &'static str,
    pub(crate) packed: &'static str,
    pub(crate) packed_binary: &'static str,
    pub(crate) packed_numbers: &'static str,
    pub(crate) raw: &'static str,
    pub(crate) kind: &'static str,
    pub(crate) as_levels: &'static str,
    pub(crate) as_scans: &'static str,
    pub(crate) as_steps: &'static str,
    pub(crate) cells: &'static str,
    pub(crate) baud: &'static str,
    pub(crate) request_scans: &'static str,

    // How the encoder reads.
    pub(crate) reversed: &'static str,
    pub(crate) inverted: &'static str,
    /// By whether the sensor is reversed, and then by whether it is inverted.
    pub(crate) mountings: [[&'static str; 2]; 2],
    pub(crate) pixels: &'static str,
    pub(crate) scale: &'static str,
    pub(crate) quick: &'static str,
    pub(crate) max_errors: &'static str,
    pub(crate) max_step: &'static str,
    pub(crate) max_speed: &'static str,
    pub(crate) follow_a_row: &'static str,
    pub(crate) zero: &'static str,
    pub(crate) count_down: &'static str,
    pub(crate) signed: &'static str,
    pub(crate) turns: &'static str,
    pub(crate) calibrate: &'static str,
    pub(crate) calibration: &'static str,
    pub(crate) listed_reference: &'static str,

    // How to see more, where there is a way.
    pub(crate) fingerprint: &'static str,
    pub(crate) plot: Option<&'static str>,
    pub(crate) overlay: Option<&'static str>,
}

const COMMAND: Names = Names {
    format: "--format",
    column: "--column",
    window: "--window",
    packed: "--packed",
    packed_binary: "--packed bin",
    packed_numbers: "--packed dec or hex",
    raw: "--raw",
    kind: "--as",
    as_levels: "--as levels",
    as_scans: "--as scans",
    as_steps: "--as steps",
    cells: "--cells",
    baud: "--baud",
    request_scans: "--request-scans",
    reversed: "--reversed",
    inverted: "--inverted",
    mountings: [
        ["neither --reversed nor --inverted", "--inverted alone"],
        ["--reversed alone", "--reversed and --inverted"],
    ],
    pixels: "--pixels",
    scale: "--scale",
    quick: "--quick",
    max_errors: "--max-errors",
    max_step: "--max-step",
    max_speed: "--max-speed",
    follow_a_row: "--follow --max-step 1",
    zero: "--zero",
    count_down: "--count-down",
    signed: "--signed",
    turns: "--turns",
    calibrate: "`onetrack calibrate`",
    calibration: "--calibration",
    listed_reference: "--reference-file",
    fingerprint: "`onetrack info`",
    plot: Some("--plot FILE.png"),
    overlay: Some("--overlay FILE.png"),
};

const PYTHON: Names = Names {
    format: "`format`",
    column: "`column`",
    window: "`length`",
    packed: "`packed`",
    packed_binary: "packed=\"bin\"",
    packed_numbers: "packed=\"dec\" or \"hex\"",
    raw: "`raw`",
    kind: "`kind`",
    as_levels: "kind=\"levels\"",
    as_scans: "kind=\"scan\"",
    as_steps: "kind=\"step\"",
    cells: "kind=\"cells\"",
    baud: "baud rate",
    request_scans: "a request for its scans",
    reversed: "reversed=True",
    inverted: "inverted=True",
    mountings: [
        ["reversed=False and inverted=False", "reversed=False and inverted=True"],
        ["reversed=True and inverted=False", "reversed=True and inverted=True"],
    ],
    pixels: "`pixels`",
    scale: "`scale`",
    quick: "quick=True",
    max_errors: "`max_errors`",
    max_step: "`max_step`",
    max_speed: "`max_speed`",
    follow_a_row: "max_step=1",
    zero: "`zero`",
    count_down: "count_down=True",
    signed: "signed=True",
    turns: "`turns`",
    calibrate: "`Encoder.calibrate`",
    calibration: "a calibration",
    listed_reference: "`reference` array",
    fingerprint: "`Track.fingerprint`",
    plot: None,
    overlay: None,
};

impl Dialect {
    pub(crate) const fn names(self) -> &'static Names {
        match self {
            Self::Command => &COMMAND,
            Self::Python => &PYTHON,
        }
    }
}
