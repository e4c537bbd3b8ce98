//! Reading a grid of sensor values from CSV, as people and spreadsheets write it.

use basement_vm::machine::Cell;

/// A rectangle of numbers, row by row.
#[derive(Debug, PartialEq, Eq)]
pub struct Grid {
    pub width: usize,
    pub values: Vec<Cell>,
    /// How many of them had a fraction that rounding has taken.
    pub rounded: usize,
}

/// A line that has something on it.
struct Row {
    line: usize,
    cells: Vec<String>,
}

/// Why a cell is not a number.
enum Flaw {
    Text,
    /// It could be a fraction or a number of thousands.
    Ambiguous,
}

impl Grid {
    /// Reads a grid, multiplying each value by `scale` before it is rounded.
    ///
    /// Titles, a row of headings, a column of labels and empty rows are passed over.
    /// An error is the number of a line and a sentence.
    pub fn parse(text: &str, scale: Cell) -> Result<Grid, (usize, String)> {
        let delimiter = delimiter_of(text);
        let mut rows = rows_of(text, delimiter)?;
        let first_column = trim_frame(&mut rows);
        let width = rows
            .first()
            .ok_or((1, "it has no numbers".to_owned()))?
            .cells
            .len();
        let decimal = decimal_mark(&rows).or((delimiter != b';').then_some('.'));

        let mut grid = Grid {
            width,
            values: Vec::new(),
            rounded: 0,
        };
        for Row { line, cells } in rows {
            if cells.len() != width {
                return Err((
                    line,
                    format!(
                        "this row has {} values, and the first has {width}",
                        cells.len()
                    ),
                ));
            }
            for (cell, column) in cells.iter().zip(first_column..) {
                let flaw = |problem: &str| (line, format!("column {column}: `{cell}` {problem}"));
                let number = match number(cell, decimal) {
                    Ok(number) => number * scale as f64,
                    Err(Flaw::Text) if cell.is_empty() => {
                        return Err((line, format!("column {column} is empty")));
                    }
                    Err(Flaw::Text) => return Err(flaw("is not a number")),
                    Err(Flaw::Ambiguous) => {
                        return Err(flaw(
                            "could be a fraction or thousands; write it without the separator, or with more decimals",
                        ));
                    }
                };
                // Beyond this, a float no longer holds every whole number.
                if number.abs() >= (1_u64 << f64::MANTISSA_DIGITS) as f64 {
                    return Err(flaw("is too large"));
                }
                grid.rounded += usize::from((number - number.round()).abs() > 1e-6);
                grid.values.push(number.round() as Cell);
            }
        }
        Ok(grid)
    }

    pub fn height(&self) -> usize {
        self.values.len() / self.width
    }
}

/// What separates the values on the last line that has any.
fn delimiter_of(text: &str) -> u8 {
    let last = text
        .lines()
        .rfind(|line| line.contains(|c: char| c.is_ascii_digit()))
        .unwrap_or_default();
    let outside_quotes: String = last.split('"').step_by(2).collect();
    let found = [b';', b'\t', b'|', b',']
        .into_iter()
        .find(|&mark| outside_quotes.contains(char::from(mark)));
    found.unwrap_or(b' ')
}

fn rows_of(text: &str, delimiter: u8) -> Result<Vec<Row>, (usize, String)> {
    let mut reader = csv::ReaderBuilder::new();
    reader
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true);
    let mut rows = Vec::new();
    for record in reader.from_reader(text.as_bytes()).into_records() {
        let record = record.map_err(|error| (1, error.to_string()))?;
        // A record's position lies before any empty lines that precede it.
        let start = record
            .position()
            .map_or(0, |position| position.byte() as usize);
        let skipped = text[start..]
            .lines()
            .take_while(|line| line.is_empty())
            .count();
        let line = record
            .position()
            .map_or(1, |position| position.line() as usize)
            + skipped;
        let cells = record
            .iter()
            .map(|cell| cell.trim().trim_matches('"').to_owned());
        let mut cells: Vec<String> = cells
            .filter(|cell| delimiter != b' ' || !cell.is_empty())
            .collect();
        cells.truncate(
            cells
                .iter()
                .rposition(|cell| !cell.is_empty())
                .map_or(0, |last| last + 1),
        );
        if !cells.is_empty() {
            rows.push(Row { line, cells });
        }
    }
    Ok(rows)
}

/// Removes what stands above and beside the numbers. Returns their first column.
fn trim_frame(rows: &mut Vec<Row>) -> usize {
    let is_text = |cell: &String| matches!(number(cell, None), Err(Flaw::Text));
    let titles = rows
        .iter()
        .take_while(|row| row.cells.iter().all(is_text))
        .count();
    rows.drain(..titles);

    // Headings that are numbers are recognised by an empty corner cell, followed by
    // consecutive numbers.
    let counts_up = |cells: &[String]| {
        let numbers: Option<Vec<i64>> = cells.iter().map(|cell| cell.parse().ok()).collect();
        numbers.is_some_and(|numbers| {
            matches!(numbers[..], [0 | 1, ..])
                && numbers.windows(2).all(|pair| pair[1] == pair[0] + 1)
        })
    };
    let is_numbered = rows.len() > 1
        && is_text(&rows[0].cells[0])
        && counts_up(&rows[0].cells[1..])
        && !is_text(&rows[1].cells[0]);
    if is_numbered {
        rows.remove(0);
    }
    let mut first_column = 1;
    while (is_numbered && first_column == 1)
        || (!rows.is_empty()
            && rows
                .iter()
                .all(|row| row.cells.len() > 1 && is_text(&row.cells[0])))
    {
        rows.iter_mut()
            .for_each(|row| drop(row.cells.drain(..1.min(row.cells.len()))));
        first_column += 1;
    }
    first_column
}

/// The decimal mark, if some number shows beyond doubt which it is.
fn decimal_mark(rows: &[Row]) -> Option<char> {
    let mut cells = rows.iter().flat_map(|row| &row.cells);
    cells.find_map(|cell| {
        cell.chars()
            .rfind(|&c| c == '.' || c == ',')
            .filter(|&mark| number(cell, None).is_ok() && cell.matches(mark).count() == 1)
    })
}

fn number(cell: &str, decimal: Option<char>) -> Result<f64, Flaw> {
    let is_spacer = |c: char| c.is_whitespace() || c == '\'' || c == '’';
    let text = cell.replace(is_spacer, "").replace(['−', '–'], "-");
    if !text.contains(|c: char| c.is_ascii_digit())
        || text.contains(|c: char| c.is_alphabetic() && !"eE".contains(c))
    {
        return Err(Flaw::Text);
    }
    let Some(last) = text.rfind(['.', ',']) else {
        return text.parse().map_err(|_| Flaw::Text);
    };
    let (whole, fraction) = (&text[..last], &text[last + 1..]);
    let mark = char::from(text.as_bytes()[last]);
    let leading = whole.trim_start_matches(['-', '+']);
    let could_group = fraction.len() == 3
        && fraction.bytes().all(|byte| byte.is_ascii_digit())
        && (1..=3).contains(&leading.len())
        && !leading.starts_with('0');
    let groups =
        whole.contains(mark) || (could_group && decimal.is_some_and(|decimal| decimal != mark));
    if could_group
        && (decimal.is_none()
            || (groups && mark == ',' && decimal == Some('.') && !whole.contains(mark)))
    {
        return Err(Flaw::Ambiguous);
    }
    let thousands = if groups { &text[..] } else { whole };
    if thousands
        .split(['.', ','])
        .skip(1)
        .any(|group| group.len() != 3)
    {
        return Err(Flaw::Text);
    }
    let digits = thousands.replace(['.', ','], "");
    let plain = if groups {
        digits
    } else {
        format!("{digits}.{fraction}")
    };
    plain.parse().map_err(|_| Flaw::Text)
}
