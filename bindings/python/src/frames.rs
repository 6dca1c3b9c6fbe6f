//! What Python gives as a frame, or as many, in the forms that the library reads.

use std::time::{Duration, Instant};

use numpy::{PyArrayDescrMethods, PyUntypedArrayMethods};
use onetrack::{
    Direction, Track,
    frame::{Frame, MAX_WINDOW},
    track::CalibratedFor,
    vision::Picture,
};
use pyo3::prelude::*;

use crate::{
    arguments::{choice, micros, within, wrong, wrong_type},
    arrays::{self, Array, Stack},
};

/// How many packed windows are handed on together.
const WORDS_AT_ONCE: usize = 1024;
/// How long Ctrl-C may go unheeded.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(100);

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Window,
    Cells,
    Levels,
    Scan,
    Picture,
    Step,
}

impl Kind {
    pub(crate) fn named(word: &str) -> PyResult<Self> {
        let kinds = [
            ("window", Self::Window),
            ("cells", Self::Cells),
            ("levels", Self::Levels),
            ("scan", Self::Scan),
            ("picture", Self::Picture),
            ("step", Self::Step),
        ];
        choice("kind", word, &kinds)
    }

    /// The kind that `track` was calibrated with, where a frame's form cannot tell.
    pub(crate) fn calibrated_for(track: &Track) -> Option<Self> {
        match track.calibrated_for()? {
            CalibratedFor::Cells => Some(Self::Cells),
            CalibratedFor::Levels => Some(Self::Levels),
            CalibratedFor::Steps => Some(Self::Step),
            _ => None,
        }
    }

    fn of_symbols(self, symbols: &[Option<u8>]) -> Frame<'_> {
        if self == Self::Cells { Frame::Cells(symbols) } else { Frame::Window(symbols) }
    }
}

pub(crate) enum Item<'a> {
    Frame(Frame<'a>, Option<u64>),
    Picture(Picture<'a>, Option<u64>),
    /// Packed windows of so many bits, that have no times.
    Words(&'a [u64], usize),
}

enum Form {
    Text(Vec<String>),
    /// Whole numbers of so many bits.
    Packed(usize),
    Rows,
    Pictures {
        width: usize,
        height: usize,
    },
}

pub(crate) struct Frames<'py> {
    array: Array<'py>,
    is_batch: bool,
    plan: Plan,
}

/// All of [`Frames`] that can be used without the interpreter.
struct Plan {
    name: &'static str,
    kind: Kind,
    form: Form,
    count: usize,
    /// Empty if there are no times.
    micros: Vec<Option<u64>>,
}

impl<'py> Frames<'py> {
    pub(crate) fn new(
        frames: &Bound<'py, PyAny>,
        is_batch: bool,
        seconds: Option<&Bound<'py, PyAny>>,
        kind: Option<&str>,
        usual: Option<Kind>,
        length: Option<usize>,
    ) -> PyResult<Self> {
        let name = if is_batch { "frames" } else { "frame" };
        let (array, kind) = (arrays::array(name, frames)?, kind.map(Kind::named).transpose()?);
        let (count, shape) = match (is_batch, array.shape()) {
            (false, shape) => (1, shape),
            (true, [count, shape @ ..]) => (*count, shape),
            (true, []) => return Err(wrong(name, "expected many frames; for one, use `read`")),
        };
        let (kind, form) = if count == 0 {
            (Kind::Window, Form::Text(vec![]))
        } else {
            form(name, &array, shape, kind.or(usual), length)?
        };
        let seconds =
            seconds.map(|given| arrays::reals("seconds", &arrays::array("seconds", given)?));
        let seconds = seconds.transpose()?;
        if let Some(times) = seconds.as_ref().map(Vec::len).filter(|&times| times != count) {
            return Err(wrong("seconds", format_args!("{times} times for {count} frames")));
        }
        let micros = seconds.into_iter().flatten().map(micros).collect::<PyResult<_>>()?;
        Ok(Self { array, is_batch, plan: Plan { name, kind, form, count, micros } })
    }

    pub(crate) const fn name(&self) -> &'static str {
        self.plan.name
    }

    pub(crate) const fn count(&self) -> usize {
        self.plan.count
    }

    /// Gives `each` the frames in order, while other threads may run Python.
    pub(crate) fn for_each(
        &self,
        mut each: impl FnMut(Item) -> PyResult<()> + Send,
    ) -> PyResult<()> {
        let (py, plan, mut pulse) = (self.array.py(), &self.plan, Pulse::new());
        let mut each = |item: Item| each(item).and_then(|()| pulse.check());
        match &plan.form {
            Form::Text(texts) => py.detach(|| plan.give_texts(texts, &mut each)),
            form => arrays::with_stack(plan.name, &self.array, self.is_batch, |stack| {
                py.detach(|| match *form {
                    Form::Packed(length) => plan.give_words(stack, length, &mut each),
                    Form::Pictures { width, height } => {
                        plan.give_pictures(stack, width, height, &mut each)
                    }
                    _ => plan.give_rows(stack, &mut each),
                })
            }),
        }
    }
}

/// How frames of this shape hold a `kind`, and which kind they are if none is given.
fn form(
    name: &str,
    array: &Array,
    shape: &[usize],
    kind: Option<Kind>,
    length: Option<usize>,
) -> PyResult<(Kind, Form)> {
    let dtype = array.dtype();
    let is_text = arrays::holds_text(array)?;
    let kind = kind.unwrap_or(match shape {
        [] => Kind::Window,
        [_] if dtype.kind() == b'b' => Kind::Window,
        [_] => Kind::Scan,
        _ => Kind::Picture,
    });
    let form = match (kind, shape) {
        (Kind::Window | Kind::Cells, []) if is_text => {
            let texts = array.call_method0("ravel")?.call_method0("tolist")?.extract();
            Form::Text(texts.map_err(|_| wrong_type(name, "expected only text"))?)
        }
        (Kind::Window | Kind::Cells, []) if b"iu".contains(&dtype.kind()) => {
            let length = length.ok_or_else(|| {
                wrong("length", "a whole number is a packed window; say how many bits it has")
            })?;
            return Ok((kind, Form::Packed(within("length", length, 1..=64)?)));
        }
        (Kind::Window | Kind::Cells, []) => {
            let expected = "expected an array, or for a window digits or a whole number";
            return Err(wrong_type(name, format_args!("{expected}, not {dtype}")));
        }
        (Kind::Window | Kind::Cells, [0..=MAX_WINDOW])
        | (Kind::Levels | Kind::Scan, [_])
        | (Kind::Step, [2]) => Form::Rows,
        (Kind::Picture, &[height, width] | &[height, width, 1 | 3 | 4]) => {
            Form::Pictures { width, height }
        }
        _ => {
            let expected = match kind {
                Kind::Window | Kind::Cells => "a row of at most 1024 symbols",
                Kind::Levels | Kind::Scan => "one row",
                Kind::Step => "a symbol and a direction",
                Kind::Picture => "rows of pixels, each grey or of 3 or 4 channels",
            };
            return Err(wrong(name, format_args!("a frame of shape {shape:?} is not {expected}")));
        }
    };
    match length {
        Some(_) => Err(wrong("length", "only a packed window needs it; leave it out")),
        None => Ok((kind, form)),
    }
}

type Each<'e> = &'e mut (dyn FnMut(Item) -> PyResult<()> + Send);

impl Plan {
    fn time(&self, frame: usize) -> Option<u64> {
        self.micros.get(frame).copied().flatten()
    }

    fn give_texts(&self, texts: &[String], each: Each) -> PyResult<()> {
        for (frame, text) in texts.iter().enumerate() {
            let symbols = digits(self.name, text)?;
            each(Item::Frame(self.kind.of_symbols(&symbols), self.time(frame)))?;
        }
        Ok(())
    }

    fn give_words(&self, stack: &dyn Stack, length: usize, each: Each) -> PyResult<()> {
        let mut words = vec![];
        for first in (0..self.count).step_by(WORDS_AT_ONCE) {
            let are_whole = stack.words(first..self.count.min(first + WORDS_AT_ONCE), &mut words);
            let all = words.iter().fold(0, |all, word| all | word);
            if are_whole.is_none() || all.unbounded_shr(length as u32) != 0 {
                let why = format_args!("a packed window is negative, or has over {length} bits");
                return Err(wrong(self.name, why));
            }
            if self.kind == Kind::Window && self.micros.is_empty() {
                each(Item::Words(&words, length))?;
                continue;
            }
            for (frame, &word) in (first..).zip(&words) {
                let bits = unpacked(word);
                each(Item::Frame(self.kind.of_symbols(&bits[64 - length..]), self.time(frame)))?;
            }
        }
        Ok(())
    }

    fn give_rows(&self, stack: &dyn Stack, each: Each) -> PyResult<()> {
        let (mut row, mut symbols) = (vec![], vec![]);
        for at in 0..self.count {
            stack.row(at, &mut row);
            let frame = match (self.kind, &row[..]) {
                (Kind::Scan, samples) => Frame::Scan(samples),
                (Kind::Levels, levels) => Frame::Levels(levels),
                (Kind::Step, &[number, sign]) => step(self.name, number, sign)?,
                (kind, numbers) => {
                    symbols.clear();
                    for &number in numbers {
                        symbols.push(symbol(self.name, number.into())?);
                    }
                    kind.of_symbols(&symbols)
                }
            };
            each(Item::Frame(frame, self.time(at)))?;
        }
        Ok(())
    }

    fn give_pictures(
        &self,
        stack: &dyn Stack,
        width: usize,
        height: usize,
        each: Each,
    ) -> PyResult<()> {
        for frame in 0..self.count {
            let grey = stack.grey(frame);
            let picture = Picture::new(&grey, width, height, width);
            each(Item::Picture(picture.map_err(|why| wrong(self.name, why))?, self.time(frame)))?;
        }
        Ok(())
    }
}

/// All the bits of a word, from the highest.
pub(crate) fn unpacked(word: u64) -> [Option<u8>; 64] {
    std::array::from_fn(|at| Some((word << at >> 63) as u8))
}

/// A digit for each symbol, or `?` for an erasure.
fn digits(name: &str, text: &str) -> PyResult<Vec<Option<u8>>> {
    let symbol = |letter: char| match letter.to_digit(10) {
        Some(digit) => Ok(Some(digit as u8)),
        None if letter == '?' => Ok(None),
        None => Err(wrong(name, format_args!("a window is digits and ?, but has {letter:?}"))),
    };
    text.trim().chars().map(symbol).collect()
}

/// None for an erasure, which is negative or NaN.
fn symbol(name: &str, number: f64) -> PyResult<Option<u8>> {
    match number as u8 {
        _ if number < 0.0 || number.is_nan() => Ok(None),
        symbol if f64::from(symbol) == number => Ok(Some(symbol)),
        _ => Err(wrong(name, format_args!("{number} is no symbol"))),
    }
}

/// Digits, or an array of symbols, with none erased.
pub(crate) fn whole_symbols(name: &str, value: &Bound<PyAny>) -> PyResult<Vec<u8>> {
    let symbols = match value.extract::<&str>() {
        Ok(text) => digits(name, text)?,
        Err(_) => {
            let numbers = arrays::reals(name, &arrays::array(name, value)?)?;
            numbers.into_iter().map(|number| symbol(name, number)).collect::<PyResult<_>>()?
        }
    };
    symbols.into_iter().collect::<Option<_>>().ok_or_else(|| wrong(name, "a symbol is erased"))
}

fn step(name: &str, number: f32, sign: f32) -> PyResult<Frame<'static>> {
    match (symbol(name, number.into())?, sign) {
        (Some(symbol), 1.0) => Ok(Frame::Step(symbol, Direction::Forward)),
        (Some(symbol), -1.0) => Ok(Frame::Step(symbol, Direction::Backward)),
        _ => Err(wrong(name, "a step is a symbol, and 1 or -1 for its direction")),
    }
}

/// Lets Ctrl-C end long work that has let go of the interpreter.
pub(crate) struct Pulse(Instant);

impl Pulse {
    pub(crate) fn new() -> Self {
        Self(Instant::now())
    }

    pub(crate) fn check(&mut self) -> PyResult<()> {
        if self.0.elapsed() < SIGNAL_INTERVAL {
            return Ok(());
        }
        let result = Python::attach(|py| py.check_signals());
        self.0 = Instant::now();
        result
    }
}
