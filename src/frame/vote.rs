//! Judges a line by its neighbours.
//!
//! A sensor prints the same form at the same length again and again. A message that happens to
//! look like a window does not repeat so, and a line that lost some bytes has another length.

use super::{
    Skip,
    record::{Notation, Record},
};

/// How many lines make an untrusted form of window believable. Rows 0 and 1 of a table with a
/// counter look like longer windows, so two are not enough.
pub(super) const QUORUM: usize = 3;

/// What this stream's frames look like.
#[derive(Clone, Debug)]
pub(super) struct Usual {
    sample: Record,
    /// Unless the lengths vary freely, as in windows written by hand.
    length: Option<usize>,
}

pub(super) enum Verdict {
    Window,
    Scan,
    Cut,
    Skip(Skip),
}

impl Usual {
    /// The form that `records` agree on, if any. At the end of a stream, few need agree.
    pub(super) fn elect(records: &[Record], at_end: bool) -> Option<Self> {
        let peers = |record: &Record| {
            let record = record.clone();
            records.iter().filter(move |other| same_form(&record, other))
        };
        // A trusted form beats any other once it has repeated.
        let standing = |record: &&Record| {
            (
                record.trusted
                    && peers(record).count()
                        >= if record.notation == Notation::Symbols { QUORUM } else { 2 },
                peers(record).count(),
                record.trusted,
            )
        };
        let sample = records.iter().max_by_key(standing)?;
        let votes = peers(sample).count();

        let has_rival =
            records.iter().any(|other| !same_form(sample, other) && peers(other).count() >= QUORUM);
        let is_unopposed = at_end && votes == records.len();
        let quorum = if sample.is_scan() { 2 } else { QUORUM };
        if !(sample.trusted || is_unopposed || (votes >= quorum && !has_rival)) {
            return None;
        }

        let share = |length| peers(sample).filter(|other| other.length == length).count();
        let (most, commonest) =
            peers(sample).map(|other| (share(other.length), other.length)).max()?;
        let length = if sample.is_scan() {
            Some((most > 1 || (at_end && records.len() == 1)).then_some(commonest)?)
        } else if votes > QUORUM && peers(sample).all(|other| other.starts_with_one) {
            // Leading zeros were dropped, so only the longest lines are whole.
            peers(sample).map(|other| other.length).max()
        } else {
            (2 * most > votes && (most > 1 || sample.is_packed())).then_some(commonest)
        };
        Some(Self { sample: sample.clone(), length })
    }

    /// Whether `record` is just like the frames so far.
    pub(super) fn fits(&self, record: &Record) -> bool {
        same_form(&self.sample, record) && self.length.is_none_or(|length| length == record.length)
    }

    /// Whether enough lines like `record` would mean that the sensor's output has changed.
    pub(super) fn yields_to(&self, record: &Record) -> bool {
        record.trusted || record.is_scan() || same_form(&self.sample, record)
    }

    pub(super) fn judge(&self, record: &Record, order: usize) -> Verdict {
        let is_usual = same_form(&self.sample, record);
        if self.sample.is_scan() && matches!(record.notation, Notation::Samples | Notation::Symbols)
        {
            // A dark scan is a list of zeros and ones.
            let fits = record.form == self.sample.form && self.length == Some(record.length);
            return if fits { Verdict::Scan } else { Verdict::Cut };
        }
        match self.length {
            _ if record.notation == Notation::Wide => Verdict::Skip(Skip::WideWord),
            _ if record.is_scan() => Verdict::Skip(Skip::Unnamed),
            _ if !is_usual && (!record.trusted || (record.is_packed() && record.form != 0)) => {
                Verdict::Skip(Skip::Unnamed)
            }
            // Among words that are too wide, one that fits merely starts with zeros.
            Some(0) => Verdict::Skip(Skip::WideWord),
            // A window longer by a whole block is checked against the track, so it is safe to try.
            Some(length)
                if !self.sample.is_scan()
                    && record.length != length
                    && record.length < length + order =>
            {
                Verdict::Cut
            }
            _ => Verdict::Window,
        }
    }
}

/// The verdict where the neighbours agree on nothing.
pub(super) fn alone(record: &Record) -> Verdict {
    if record.is_scan() { Verdict::Cut } else { Verdict::Skip(Skip::Unnamed) }
}

pub(super) fn same_form(a: &Record, b: &Record) -> bool {
    a.form == b.form && a.is_scan() == b.is_scan()
}
