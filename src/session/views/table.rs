//! Text in columns.

use textwrap::{Options, WordSplitter};
use unicode_width::UnicodeWidthStr;

/// What fits a terminal of 80 columns, even inside the screen's frame.
const LINE_WIDTH: usize = 76;

/// Text in indented lines, which are broken only at spaces.
pub fn filled(text: &str, indent: usize) -> String {
    let indent = " ".repeat(indent);
    let options = Options::new(LINE_WIDTH)
        .initial_indent(&indent)
        .subsequent_indent(&indent)
        .break_words(false)
        .word_splitter(WordSplitter::NoHyphenation);
    textwrap::fill(text, options).trim_end().to_owned()
}

/// Terms, each with its text from a column on. A long term has a line to itself.
pub fn glossary(rows: impl IntoIterator<Item = [String; 2]>, column: usize) -> String {
    let entry = |[term, text]: [String; 2]| {
        let text = filled(&text, column);
        let entry = match term.width() + 2 <= column {
            true => format!("{term}{}", text.get(term.width()..).unwrap_or_default()),
            false => format!("{term}\n{text}"),
        };
        entry.trim_end().to_owned() + "\n"
    };
    rows.into_iter().map(entry).collect()
}

/// Lines up rows of cells, a line for each row.
pub fn columns<const N: usize>(rows: impl IntoIterator<Item = [String; N]>) -> String {
    let rows: Vec<[String; N]> = rows.into_iter().collect();
    let widest = |column: usize| {
        rows.iter()
            .map(|row| row[column].width())
            .max()
            .unwrap_or(0)
    };
    let widths: [usize; N] = std::array::from_fn(widest);
    let line = |row: &[String; N]| {
        let padded = row
            .iter()
            .zip(widths)
            .map(|(cell, width)| cell.clone() + &" ".repeat(width - cell.width() + 2));
        padded.collect::<String>().trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}
