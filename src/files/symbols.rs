//! A list of symbols, as a person, a spreadsheet or NumPy writes it.

use alloc::{string::String, vec, vec::Vec};

/// Why text is no list of symbols.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SymbolsError {
    /// The line of this number has this error of a spreadsheet.
    #[error("line {0} has a spreadsheet's #{1} in place of a symbol; mend that cell")]
    Spreadsheet(usize, &'static str),
    /// It is a table of several columns, of which this one counts the rows.
    #[error(
        "this is a table, in which column {0} counts the rows; keep only the column of symbols"
    )]
    Table(usize),
    /// A word starts like this, and is no symbol.
    #[error("{0:?} is not made of symbols; write digits, or numbers up to 255 with commas between")]
    Word(String),
}

/// The words of a list, less any comments; or of a table's one column that does not count the rows.
fn words_of_symbols(text: &str) -> Result<Vec<&str>, SymbolsError> {
    const ERRORS: [&str; 7] = ["DIV/0!", "N/A", "NAME?", "NULL!", "NUM!", "REF!", "VALUE!"];
    let mut rows: Vec<Vec<&str>> = vec![];
    for (number, line) in (1..).zip(text.lines()) {
        let (data, comment) = line.split_once('#').unwrap_or((line, ""));
        if let Some(error) = ERRORS.iter().find(|&error| comment.starts_with(error)) {
            return Err(SymbolsError::Spreadsheet(number, error));
        }
        let words =
            data.split(|letter: char| letter.is_whitespace() || ",;[]_'\"".contains(letter));
        rows.extend(
            Some(words.filter(|word| !word.is_empty()).collect())
                .filter(|row: &Vec<_>| !row.is_empty()),
        );
    }
    let is_title = |row: &&Vec<&str>| row[0].starts_with(char::is_alphabetic);
    let (titles, body) = rows.split_at(rows.iter().take_while(is_title).count());
    let width = body.first().map_or(0, Vec::len);
    let is_counter = |column: usize| {
        let numbers: Option<Vec<f64>> =
            body.iter().map(|row| row.get(column)?.parse().ok()).collect();
        numbers.is_some_and(|numbers| numbers.len() > 4 && numbers.is_sorted_by(|a, b| a < b))
    };
    let (counters, others): (Vec<_>, Vec<_>) = (0..width).partition(|&column| is_counter(column));
    let is_table = body.iter().all(|row| row.len() == width);
    // Over a lone column, a title with a digit may as well be symbols with a slip in them.
    let is_titled = !titles.concat().concat().contains(char::is_numeric);
    match (counters.first().filter(|_| width > 1), &others[..]) {
        (None, _) if width == 1 && is_table && is_titled => Ok(body.concat()),
        (None, _) => Ok(rows.concat()),
        (_, [] | [_]) if is_table => {
            Ok(body.iter().map(|row| row[*others.first().unwrap_or(&(width - 1))]).collect())
        }
        (Some(counter), _) => Err(SymbolsError::Table(counter + 1)),
    }
}

/// Symbols as people write them: digits, or numbers with commas or spaces between. For an
/// alphabet that is not given, numbers are taken whole unless they look like runs of digits.
pub fn symbols(text: &str, k: Option<u16>) -> Result<Vec<u8>, SymbolsError> {
    let words = words_of_symbols(text)?;
    let are_digits = k.map_or_else(
        || {
            words.len() == 1
                || words
                    .iter()
                    .any(|word| word.len() > 3 || (word.len() > 1 && word.starts_with('0')))
        },
        |k| k <= 10,
    );
    let mut symbols = vec![];
    for word in words {
        // NumPy and spreadsheets write 1 as 1.0, or as 1.000e+00.
        let real = word.parse::<f64>().ok().filter(|_| word.contains('.'));
        if let Some(real) = real.filter(|&real| real == f64::from(real as u8)) {
            symbols.push(real as u8);
            continue;
        }
        for number in word.as_bytes().chunks(if are_digits { 1 } else { word.len() }) {
            match str::from_utf8(number).ok().and_then(|number| number.parse().ok()) {
                Some(symbol) => symbols.push(symbol),
                None => return Err(SymbolsError::Word(word.chars().take(20).collect())),
            }
        }
    }
    Ok(symbols)
}
