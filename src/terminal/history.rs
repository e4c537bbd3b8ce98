//! The history file, in rustyline's format. rustyline locks it while it reads or writes.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::{fs, io};

use basement_native::Native;
use basement_screen::editing::{History, HistoryStore};
use basement_vm::platform::FileSystem;
use rustyline::Config;
use rustyline::error::ReadlineError;
use rustyline::history::{FileHistory, History as _};

struct HistoryFile {
    path: PathBuf,
    contents: FileHistory,
}

/// The user's history. Without a home folder, nothing is kept beyond this session.
pub fn open() -> History {
    let Some(home) = Native.home() else {
        return History::default();
    };
    let config = Config::builder().max_history_size(History::ENTRIES);
    History::load(Box::new(HistoryFile {
        path: home.join("history"),
        contents: FileHistory::with_config(&config.unwrap_or_default().build()),
    }))
}

impl HistoryFile {
    fn save(&mut self, entry: &str) -> rustyline::Result<()> {
        self.contents.add(entry)?;
        self.path.parent().map(fs::create_dir_all).transpose()?;
        self.contents.append(&self.path)
    }

    fn explain(&self, error: &ReadlineError) -> io::Error {
        let path = self.path.display();
        io::Error::other(format!("history cannot be kept in {path}: {error}"))
    }
}

impl HistoryStore for HistoryFile {
    fn load(&mut self, entries: &mut VecDeque<String>) -> io::Result<()> {
        if !self.path.exists() {
            return Ok(());
        }
        let loaded = self.contents.load(&self.path);
        entries.extend(self.contents.iter().cloned());
        loaded.map_err(|error| self.explain(&error))
    }

    fn append(&mut self, entry: &str) -> io::Result<()> {
        self.save(entry).map_err(|error| self.explain(&error))
    }
}
