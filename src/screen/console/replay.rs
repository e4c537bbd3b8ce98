//! The prompt's pane while a recording is played.

use std::time::Duration;

use basement_session::{Shell, State, Want};

use super::{Console, Entry};
use crate::editing::{Feed, History};

impl Console {
    /// Shows text that the recording types, as [`Console::send_next`] did at the time.
    pub fn echo_recorded(&mut self, shell: &Shell<'_>, text: &str, is_key: bool) {
        self.show_begun("");
        let is_read_by_key = shell.state() == State::Wants(Want::Key) || self.polls_keys;
        let text = text.strip_suffix('\n').unwrap_or(text).to_owned();
        match is_key {
            _ if is_read_by_key => {}
            true => self.echo(shell, &Entry::Words(text)),
            false => self.echo(shell, &Entry::Typed(text)),
        }
    }

    /// Puts the start of a line in the editor, and says whether that is a change.
    pub fn show_begun(&mut self, text: &str) -> bool {
        let shown = self.editor.take();
        self.editor.paste(text);
        shown != self.editor.text()
    }

    /// Goes over from the recording's clock and lines to the user's.
    pub fn go_live(&mut self, history: History) {
        let now = self.recorded_time.take().unwrap_or(Duration::ZERO);
        for item in std::mem::take::<Feed>(&mut self.feed).finish(now) {
            self.transcript.add(item);
        }
        self.show_begun("");
        self.waiting.clear();
        self.keys.clear();
        self.editor.history = history;
    }
}
