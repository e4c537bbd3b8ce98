//! What has been typed, in this session and in earlier ones.

use std::collections::VecDeque;
use std::io;

use basement_vm::source::{Report, Severity};

/// Where entries are kept between sessions. An error's text is shown to the user.
pub trait HistoryStore: Send {
    /// Adds the stored entries, oldest first. After an error, those read so far remain.
    fn load(&mut self, entries: &mut VecDeque<String>) -> io::Result<()>;

    fn append(&mut self, entry: &str) -> io::Result<()>;
}

/// Each entry goes to the store at once, so that a crash loses none and sessions that
/// run side by side do not overwrite one another. The default has no store.
#[derive(Default)]
pub struct History {
    entries: VecDeque<String>,
    /// Dropped after its first error.
    store: Option<Box<dyn HistoryStore>>,
    /// The lines of an entry that is not yet whole.
    open: Vec<String>,
    failure: Option<Report>,
}

impl History {
    /// How many entries are kept.
    pub const ENTRIES: usize = 10_000;

    pub fn load(mut store: Box<dyn HistoryStore>) -> History {
        let mut history = History::default();
        match store.load(&mut history.entries) {
            Ok(()) => history.store = Some(store),
            Err(error) => history.give_up(&error),
        }
        history
    }

    /// Oldest first. An entry can have several lines.
    pub fn entries(&self) -> impl DoubleEndedIterator<Item = &str> {
        self.entries.iter().map(String::as_str)
    }

    /// Adds a line to the entry that [`History::close_entry`] ends.
    pub fn add_line(&mut self, line: &str) {
        self.open.push(line.to_owned());
    }

    /// Ends the entry, so that a definition of many lines is recalled as one.
    /// It is not kept if it is blank or the same as the last.
    pub fn close_entry(&mut self) {
        let lines = std::mem::take(&mut self.open).join("\n");
        let entry = lines.trim_end().trim_start_matches('\n');
        if entry.is_empty() || self.entries().next_back() == Some(entry) {
            return;
        }
        if self.entries.len() >= History::ENTRIES {
            self.entries.pop_front();
        }
        self.entries.push_back(entry.to_owned());
        if let Some(Err(error)) = self.store.as_mut().map(|store| store.append(entry)) {
            self.give_up(&error);
        }
    }

    /// A notice that says why the store cannot be used. It is returned only once.
    pub fn take_failure(&mut self) -> Option<Report> {
        self.failure.take()
    }

    fn give_up(&mut self, error: &io::Error) {
        self.store = None;
        self.failure = Some(Report::new(Severity::Notice, error.to_string()));
    }
}
