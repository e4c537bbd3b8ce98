//! The directives of `format/2`.

mod numbers;
mod page;

use std::iter::{self, Peekable};
use std::str::Chars;
use std::vec;

pub use page::column_after;

use super::{Goal, saturated};
use crate::engine::arithmetic::Number;
use crate::error::{Error, Result};
use crate::limits;
use crate::syntax::Style;
use crate::term::{Address, Term};
use page::Page;

/// The work that one call may take, however its directives multiply it.
const EFFORT: usize = 4 * limits::TEXT_BYTES;

struct Formatter<'g, 'a, 'p> {
    goal: &'g mut Goal<'a, 'p>,
    args: vec::IntoIter<Term>,
    page: Page,
}

/// Formats the argument at an index with the one after it, for output that is at a column.
pub fn render(goal: &mut Goal, index: Address, column: usize) -> Result<String> {
    if let number @ (Term::Int(_) | Term::Float(_)) = goal.arg(index) {
        return Error::Type("text", number).into();
    }
    let (format, given) = (goal.text(goal.arg(index))?, goal.arg(index + 1));
    let args = goal.heap().items(given).unwrap_or_else(|_| vec![given]);
    let most_effort = goal.heap().effort + EFFORT;
    let mut formatter = Formatter {
        goal,
        args: args.into_iter(),
        page: Page::at(column),
    };
    let mut chars = format.chars().peekable();
    while let Some(c) = chars.next() {
        if c != '~' {
            formatter.page.write(c.encode_utf8(&mut [0; 4]));
            continue;
        }
        let count = formatter.count(&mut chars)?;
        let is_too_long = count.unwrap_or(0).max(formatter.page.text.len()) > limits::TEXT_BYTES;
        if is_too_long || formatter.goal.heap().effort > most_effort {
            return Error::Resource("text").into();
        }
        let letter = chars
            .next()
            .ok_or(Error::Format("a directive is cut short"))?;
        formatter.directive(letter, count)?;
    }
    formatter.goal.heap().effort += formatter.page.text.len();
    match formatter.args.next() {
        Some(_) => Error::Format("too many arguments").into(),
        None => Ok(formatter.page.text),
    }
}

impl Formatter<'_, '_, '_> {
    fn next(&mut self) -> Result<Term> {
        Ok(self
            .args
            .next()
            .ok_or(Error::Format("not enough arguments"))?)
    }

    /// Reads what stands between `~` and its letter: digits, `*`, or `` ` `` and a character.
    fn count(&mut self, chars: &mut Peekable<Chars<'_>>) -> Result<Option<usize>> {
        Ok(match chars.next_if(|c| matches!(c, '*' | '`')) {
            Some('`') => chars.next().map(|fill| fill as usize),
            Some(_) => match self.next()? {
                Term::Int(count @ 0..) => Some(saturated(count as u64)),
                _ => return Error::Format("no or negative integer for `*' argument").into(),
            },
            None => {
                let digits: String =
                    iter::from_fn(|| chars.next_if(char::is_ascii_digit)).collect();
                (!digits.is_empty()).then(|| digits.parse().unwrap_or(usize::MAX))
            }
        })
    }

    fn directive(&mut self, letter: char, count: Option<usize>) -> Result<()> {
        let page = &mut self.page;
        match letter {
            '~' => page.write("~"),
            'n' => page.write(&"\n".repeat(count.unwrap_or(1))),
            'N' => page.write(if page.column > 0 { "\n" } else { "" }),
            't' => {
                let fill = count.map_or(Some(' '), |code| char::from_u32(code as u32));
                page.fill(fill.ok_or(Error::Format("no character to fill with"))?);
            }
            '|' => page.stop_at(count.unwrap_or(page.column)),
            '+' => page.stop_at(page.last_stop.saturating_add(count.unwrap_or(8))),
            _ if "wpqkascidDrRefg".contains(letter) => {
                let arg = self.next()?;
                let text = self.convert(letter, count, arg)?;
                self.page
                    .write(&text.ok_or(Error::FormatArgument(letter, arg))?);
            }
            _ => return Error::NoDirective(letter).into(),
        }
        Ok(())
    }

    /// The text of an argument, unless it is of the wrong type for its directive.
    fn convert(&mut self, letter: char, count: Option<usize>, arg: Term) -> Result<Option<String>> {
        let goal = &mut *self.goal;
        Ok(match (letter, arg) {
            ('i', _) => Some(String::new()),
            ('w', _) => Some(goal.show(arg, Style::PLAIN)),
            ('p' | 'q', _) => Some(goal.show(arg, Style::QUOTED)),
            ('k', _) => Some(goal.show(arg, Style::CANONICAL)),
            ('a', _) => goal.atomic_text(arg, "atomic").ok(),
            ('s', Term::Int(_) | Term::Float(_)) => None,
            ('s', _) => goal.text(arg).ok(),
            ('c', Term::Int(_)) => {
                let character = goal.character(arg).ok();
                character.map(|c| c.to_string().repeat(count.unwrap_or(1)))
            }
            ('c', _) => None,
            _ => match (letter, goal.process.engine.heap.evaluate(arg, goal.port)?) {
                ('f', value) => Some(numbers::fixed(value, count.unwrap_or(6))),
                ('e', value) => Some(numbers::exponential(value.float(), count.unwrap_or(6))),
                ('g', value) => Some(numbers::general(value.float(), count.unwrap_or(6))),
                (_, Number::Float(_)) => None,
                ('d' | 'D', Number::Int(value)) => {
                    Some(numbers::decimal(value, count.unwrap_or(0), letter == 'D'))
                }
                (_, Number::Int(value)) => match count.unwrap_or(8) {
                    radix @ 2..=36 => Some(numbers::in_radix(value, radix as u32, letter == 'R')),
                    other => return Error::Domain("radix", Term::Int(other as i64)).into(),
                },
            },
        })
    }
}
