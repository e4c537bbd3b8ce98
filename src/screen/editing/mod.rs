//! What the plain prompt and the screen share, so that typing is the same in both.

mod buffer;
mod completion;
mod editor;
mod feed;
mod history;
mod keycodes;
mod keymap;
mod recall;
#[cfg(test)]
mod tests;

use basement_session::views::editing::{Situation, last_word};
use basement_session::{Prompt, Shell};
use basement_vm::source::printable;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

pub use basement_session::views::editing::SyntaxKind;
pub use completion::{Choice, Completion, Vocabulary, complete};
pub use editor::{Arrows, Edited, Editor};
pub use feed::{Feed, Item};
pub use history::{History, HistoryStore};
pub use keycodes::text_of;

/// What Tab inserts at the start of a line, and how a tab is shown.
pub const INDENT: &str = "  ";

/// The prompt string: `> `, with all that is out of the ordinary in front of it, as
/// in `walker 7 @2,3 paused> `. A line that continues has dots of the same width.
pub fn prompt(situation: &Situation) -> String {
    let Situation {
        attached,
        node,
        paused,
        notation,
        radix,
        continues,
    } = situation;
    let parts = [
        notation.as_ref().map(|name| format!("%{name}")),
        attached
            .as_ref()
            .map(|(class, pid)| format!("{class} {pid}")),
        node.map(|node| format!("@{node}")),
        radix.map(|radix| format!("base {radix}")),
        paused.then(|| "paused".to_owned()),
    ];
    let state = parts.into_iter().flatten().collect::<Vec<_>>().join(" ");
    match continues {
        true => format!("{}| ", ".".repeat(state.width())),
        false => format!("{}> ", printable(&state)),
    }
}

/// Drops the keys that a word has looked at and left, lest they become part of the next line.
pub fn discard_unread(prompt: &mut Prompt) {
    let forth = &mut prompt.forth;
    forth.consume(forth.unread().len());
}

/// The stack effect and help of the word that a line ends with, cut to `room` columns.
pub fn hint(shell: &Shell<'_>, line: &str, room: usize) -> Option<String> {
    let about = last_word(shell, line)?;
    let whole = format!("{}  {}", about.effect, about.help).replace('\t', " ");
    let whole = printable(whole.trim());
    if whole.is_empty() || about.effect.width().max(8) > room {
        return None;
    }
    if whole.width() <= room {
        return Some(whole.into_owned());
    }
    let mut width = 0;
    let fitting = whole.chars().take_while(|c| {
        width += c.width().unwrap_or(0);
        width + "...".len() <= room
    });
    let cut: String = fitting.collect();
    let words = cut
        .rsplit_once(' ')
        .map_or("", |(words, _)| words.trim_end());
    Some(match words.len() > about.effect.len() {
        true => format!("{words}..."),
        false => printable(&about.effect).into_owned(),
    })
}
