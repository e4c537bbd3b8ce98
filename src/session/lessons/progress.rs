//! Which lessons have been passed.

use std::collections::BTreeSet;
use std::io::{self, Read, Write};
use std::path::PathBuf;

use basement_forth::file_fault;
use basement_vm::machine::Fault;
use basement_vm::platform::{Creation, OpenMode, Platform};

/// The file has a line for each lesson. It is only ever added to, so that sessions
/// side by side lose nothing.
#[derive(Debug, Default)]
pub struct Progress {
    passed: BTreeSet<String>,
    file: Option<PathBuf>,
}

impl Progress {
    /// Reads the progress from a file, and adds to that from now on. A file that cannot be
    /// read counts as empty; the error shows when it is written.
    pub fn keep_in(&mut self, platform: &dyn Platform, file: Option<PathBuf>) {
        self.file = file;
        let Some(file) = &self.file else { return };
        let mut bytes = Vec::new();
        let opened = platform.open(file, OpenMode::READ);
        let _ = opened.and_then(|mut opened| opened.read_to_end(&mut bytes));
        let lines = String::from_utf8_lossy(&bytes);
        self.passed.extend(lines.lines().map(str::to_owned));
    }

    pub fn has(&self, key: &str) -> bool {
        self.passed.contains(key)
    }

    pub fn add(&mut self, platform: &dyn Platform, key: String) -> Result<(), Fault> {
        let line = format!("{key}\n");
        let is_new = self.passed.insert(key);
        let Some(path) = self.file.as_ref().filter(|_| is_new) else {
            return Ok(());
        };
        let append = || -> io::Result<()> {
            let files = platform.files()?;
            path.parent()
                .map(|folder| files.create_folder(folder))
                .transpose()?;
            let mut file = files.open(path, OpenMode::write(Creation::Append))?;
            file.write_all(line.as_bytes())
        };
        append().map_err(|error| file_fault("write", path, &error))
    }
}
