//! The history file: a line `#V2`, and then one entry to a line, with `\n` for a line break and
//! `\\` for a backslash. That is the format of the rustyline library.
//!
//! Sessions that run side by side lock the file while they read or write it.

use std::collections::VecDeque;
use std::fs::{self, File};
use std::io::{self, Read, Seek, Write};
use std::path::PathBuf;

use basement_native::Native;
use basement_screen::editing::{History, HistoryStore};
use basement_vm::platform::FileSystem;

const HEADER: &str = "#V2\n";

struct HistoryFile(PathBuf);

/// The user's history. Without a home folder, nothing is kept beyond this session.
pub fn open() -> History {
    match Native.home() {
        Some(home) => History::load(Box::new(HistoryFile(home.join("history")))),
        None => History::default(),
    }
}

fn escaped(entry: &str) -> String {
    entry.replace('\\', r"\\").replace('\n', r"\n") + "\n"
}

/// The newest entries of a file. Without the header, each line is an entry as it stands.
fn entries_of(contents: &str) -> Vec<String> {
    let body = contents.strip_prefix(HEADER);
    let entry = |line: &str| match body {
        Some(_) => {
            let parts = line.split(r"\\").map(|part| part.replace(r"\n", "\n"));
            parts.collect::<Vec<_>>().join(r"\")
        }
        None => line.to_owned(),
    };
    let lines = body.unwrap_or(contents).lines().filter(|it| !it.is_empty());
    let mut entries: Vec<String> = lines.map(entry).collect();
    entries.dedup();
    entries.split_off(entries.len().saturating_sub(History::ENTRIES))
}

fn contents_of(file: &mut File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

impl HistoryFile {
    /// Reads the file, and writes it anew if it is too long or not fit to be added to.
    fn read(&self) -> io::Result<Vec<String>> {
        let mut file = self.lock()?;
        let contents = contents_of(&mut file)?;
        let entries = entries_of(&contents);
        let lines: String = entries.iter().map(|entry| escaped(entry)).collect();
        if contents.strip_prefix(HEADER) != Some(&lines) {
            file.rewind()?;
            file.write_all(format!("{HEADER}{lines}").as_bytes())?;
            file.set_len((HEADER.len() + lines.len()) as u64)?;
        }
        Ok(entries)
    }

    fn add(&self, entry: &str) -> io::Result<()> {
        self.0.parent().map(fs::create_dir_all).transpose()?;
        let mut file = self.lock()?;
        let is_new = file.seek(io::SeekFrom::End(0))? == 0;
        let header = if is_new { HEADER } else { "" };
        file.write_all(format!("{header}{}", escaped(entry)).as_bytes())
    }

    fn lock(&self) -> io::Result<File> {
        let mut options = File::options();
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        options.read(true).write(true).create(true).truncate(false);
        let file = options.open(&self.0)?;
        file.lock()?;
        Ok(file)
    }

    fn explain(&self, error: &io::Error) -> io::Error {
        let path = self.0.display();
        io::Error::other(format!("history cannot be kept in {path}: {error}"))
    }
}

impl HistoryStore for HistoryFile {
    fn load(&mut self, entries: &mut VecDeque<String>) -> io::Result<()> {
        if !self.0.exists() {
            return Ok(());
        }
        let read = self.read().or_else(|error| {
            // A file that cannot be written can still be recalled from.
            entries.extend(entries_of(&fs::read_to_string(&self.0)?));
            Err(error)
        });
        entries.extend(read.map_err(|error| self.explain(&error))?);
        Ok(())
    }

    fn append(&mut self, entry: &str) -> io::Result<()> {
        self.add(entry).map_err(|error| self.explain(&error))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_released_format_is_read_and_added_to_and_kept_to_its_length() {
        let folder = tempfile::tempdir().unwrap();
        let file = HistoryFile(folder.path().join("history"));
        let released = "#V2\n: a\\n  1 ;\ns\\\\\" \\\\n\" type\n";
        fs::write(&file.0, released).unwrap();
        assert_eq!(file.read().unwrap(), [": a\n  1 ;", r#"s\" \n" type"#]);
        file.add("\\ x\ny").unwrap();
        let added = format!("{released}\\\\ x\\ny\n");
        assert_eq!(fs::read_to_string(&file.0).unwrap(), added);

        let numbers = (0..=History::ENTRIES).map(|number| format!("{number}\n"));
        fs::write(&file.0, numbers.collect::<String>()).unwrap();
        assert_eq!(file.read().unwrap().len(), History::ENTRIES);
        let kept = fs::read_to_string(&file.0).unwrap();
        assert!(kept.starts_with("#V2\n1\n2\n"));
    }
}
