//! The directives of `format/2`.

use std::iter;

use super::{Goal, saturated};
use crate::error::{Error, Result};
use crate::limits;
use crate::syntax::Style;
use crate::term::{Address, Term};

/// The most digits after a point. A float has no more.
const DECIMALS: usize = 1074;

/// The work that one call may take, however its directives multiply it.
const EFFORT: usize = 4 * limits::TEXT_BYTES;

/// Text so far, with what is known of its last column.
#[derive(Default)]
struct Page {
    text: String,
    /// Where the column starts.
    column: usize,
    /// Where `~t` has asked for its padding, and of what.
    fill: Option<(usize, char)>,
}

impl Page {
    /// How many characters the line has up to an offset.
    fn width(&self, end: usize) -> usize {
        self.text[..end]
            .chars()
            .rev()
            .take_while(|&c| c != '\n')
            .count()
    }

    fn end_column(&mut self, width: usize) {
        let missing = width.saturating_sub(self.width(self.text.len()));
        let (at, fill) = self.fill.take().unwrap_or((self.text.len(), ' '));
        self.text
            .insert_str(at, &iter::repeat_n(fill, missing).collect::<String>());
        self.column = self.text.len();
    }
}

/// Formats the argument at an index with the one after it.
pub fn render(goal: &mut Goal, index: Address) -> Result<String> {
    let (format, given) = (goal.arg(index), goal.arg(index + 1));
    let mut args = goal
        .heap()
        .items(given)
        .unwrap_or_else(|_| vec![given])
        .into_iter();
    let mismatch = || Box::new(Error::Domain("matching_list_of_arguments", given));
    let (text, mut page) = (goal.text(format)?, Page::default());
    let mut chars = text.chars().peekable();
    let most_effort = goal.heap().effort + EFFORT;
    while let Some(c) = chars.next() {
        if c != '~' {
            page.text.push(c);
            continue;
        }
        let mut next = || args.next().ok_or_else(mismatch);
        let count = match chars.next_if(|c| matches!(c, '*' | '`')) {
            Some('`') => chars.next().map(|fill| fill as usize),
            Some(_) => match next()? {
                Term::Int(count @ 0..) => Some(saturated(count as u64)),
                other => return Err(Error::expected("natural_number", other)),
            },
            None => iter::from_fn(|| chars.next_if(char::is_ascii_digit))
                .collect::<String>()
                .parse()
                .ok()
                .map(saturated),
        };
        if matches!(chars.peek(), Some('|' | '+')) {
            goal.heap().effort += page.width(page.text.len());
        }
        let is_too_long = count.unwrap_or(0).max(page.text.len()) > limits::TEXT_BYTES;
        if is_too_long || goal.heap().effort > most_effort {
            return Error::Resource("text").into();
        }
        match chars.next() {
            Some('w' | 'a') => page.text += &goal.show(next()?, Style::PLAIN),
            Some('q' | 'p') => page.text += &goal.show(next()?, Style::QUOTED),
            Some('s') => page.text += &goal.text(next()?)?,
            Some('c') => page
                .text
                .extend(iter::repeat_n(goal.character(next()?)?, count.unwrap_or(1))),
            Some('d') => match next()? {
                Term::Int(value) => page.text += &value.to_string(),
                other => return Err(Error::expected("integer", other)),
            },
            Some('f') => {
                let value = goal
                    .process
                    .engine
                    .heap
                    .evaluate(next()?, goal.port)?
                    .float();
                page.text += &format!("{value:.*}", count.unwrap_or(6).min(DECIMALS));
            }
            Some('i') => drop(next()?),
            Some('n') => page.text += &"\n".repeat(count.unwrap_or(1)),
            Some('~') => page.text.push('~'),
            Some('t') => {
                let fill = count.and_then(|code| char::from_u32(code as u32));
                page.fill = Some((page.text.len(), fill.unwrap_or(' ')));
            }
            Some('|') => page.end_column(count.unwrap_or(0)),
            Some('+') => page.end_column(page.width(page.column) + count.unwrap_or(8)),
            _ => return Error::Domain("format_with_known_directives", format).into(),
        }
    }
    goal.heap().effort += page.text.len();
    args.next().map_or(Ok(page.text), |_| Err(mismatch()))
}
