//! What has been typed, in this session and in earlier ones.

use std::fs;
use std::path::PathBuf;

use basement_native::Native;
use basement_vm::platform::FileSystem;
use basement_vm::source::{Report, Severity};
use rustyline::Config;
use rustyline::error::ReadlineError;
use rustyline::history::{FileHistory, History as _};

/// Each entry goes to the file at once, so that a crash loses none and sessions that
/// run side by side do not overwrite one another.
pub struct History {
    entries: FileHistory,
    /// None once the file has failed.
    path: Option<PathBuf>,
    /// The lines of an entry that is not yet whole.
    open: Vec<String>,
    trouble: Option<Report>,
}

impl History {
    /// How many entries are kept.
    pub const ENTRIES: usize = 10_000;

    pub fn open() -> History {
        History::at(Native.home().map(|home| home.join("history")))
    }

    /// Without a path, nothing is kept beyond this session.
    pub fn at(path: Option<PathBuf>) -> History {
        let config = Config::builder().max_history_size(History::ENTRIES);
        let config = config.unwrap_or_default().build();
        let mut history = History {
            entries: FileHistory::with_config(&config),
            path,
            open: Vec::new(),
            trouble: None,
        };
        if let Some(path) = history.path.as_ref().filter(|path| path.exists())
            && let Err(error) = history.entries.load(path)
        {
            history.give_up(&error);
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
    /// Returns it, unless it is blank or the same as the last.
    pub fn close_entry(&mut self) -> Option<String> {
        let lines = std::mem::take(&mut self.open).join("\n");
        let entry = lines.trim_end().trim_start_matches('\n');
        if !self.entries.add(entry).is_ok_and(|is_new| is_new) {
            return None;
        }
        if let Err(error) = self.save() {
            self.give_up(&error);
        }
        Some(entry.to_owned())
    }

    /// Why the file cannot be used. It is told once.
    pub fn take_trouble(&mut self) -> Option<Report> {
        self.trouble.take()
    }

    fn save(&mut self) -> rustyline::Result<()> {
        let Some(path) = &self.path else {
            return Ok(());
        };
        path.parent().map(fs::create_dir_all).transpose()?;
        self.entries.append(path)
    }

    fn give_up(&mut self, error: &ReadlineError) {
        self.trouble = self.path.take().map(|path| {
            let message = format!("history cannot be kept in {}: {error}", path.display());
            Report::new(Severity::Notice, message)
        });
    }
}
