//! The file beside a kept image. Each typed line goes there before it is run, and
//! whoever holds its lock has the image to themselves.

use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};

use basement_forth::file_fault;
use basement_image::seat::Bookmark;
use basement_vm::machine::Fault;

/// The first line, but for the journal's number.
const HEADING: &str = "\\ basement journal ";

#[derive(Debug)]
pub struct Journal {
    path: PathBuf,
    file: File,
    pub number: u32,
    /// The bytes after the heading.
    pub length: usize,
}

/// One name for a file, by whatever way it is reached and whether or not it exists.
pub fn real_path(path: &Path) -> PathBuf {
    let by_folder = || {
        let absolute = std::path::absolute(path).ok()?;
        Some(
            absolute
                .parent()?
                .canonicalize()
                .ok()?
                .join(path.file_name()?),
        )
    };
    let real = path.canonicalize().ok().or_else(by_folder);
    real.unwrap_or_else(|| path.to_owned())
}

fn beside(image: &Path) -> PathBuf {
    real_path(image).with_added_extension("journal")
}

fn claimed(image: &Path) -> Fault {
    let cause = format!("another basement keeps its session in {}", image.display());
    Fault::new(Fault::FILE, cause)
}

/// Refuses an image that another program keeps current.
pub fn check_unclaimed(image: &Path) -> Result<(), Fault> {
    match File::open(beside(image)).map(|file| file.try_lock_shared()) {
        Ok(Err(TryLockError::WouldBlock)) => Err(claimed(image)),
        _ => Ok(()),
    }
}

impl Journal {
    /// Claims an image. A journal that a crash has left stays as it is for now.
    pub fn claim(image: &Path) -> Result<Journal, Fault> {
        let path = beside(image);
        let failed = |error| file_fault("keep a session in", image, &error);
        loop {
            let mut options = File::options();
            let options = options.read(true).write(true).create(true).truncate(false);
            let file = options.open(&path).map_err(failed)?;
            file.try_lock().map_err(|error| match error {
                TryLockError::WouldBlock => claimed(image),
                TryLockError::Error(error) => failed(error),
            })?;
            if !was_removed(&file) {
                return Ok(Journal {
                    path,
                    file,
                    number: 0,
                    length: 0,
                });
            }
        }
    }

    /// Reads what an earlier program was told, and an image with this bookmark lacks.
    pub fn leftovers(&mut self, bookmark: &Bookmark) -> Result<String, Fault> {
        let mut bytes = Vec::new();
        let read = self.file.read_to_end(&mut bytes);
        read.map_err(|error| file_fault("read", &self.path, &error))?;
        let text = String::from_utf8_lossy(&bytes);
        let headed = text.strip_prefix(HEADING).and_then(|rest| {
            let (number, lines) = rest.split_once('\n')?;
            Some((number.parse().ok()?, lines))
        });
        let (number, lines) = headed.unwrap_or((0, &text));
        self.number = number.max(bookmark.journal);
        let known = if number == bookmark.journal {
            bookmark.bytes
        } else {
            0
        };
        Ok(lines[lines.floor_char_boundary(known)..].to_owned())
    }

    /// Empties the journal, and gives it a number that no bookmark has.
    pub fn start_afresh(&mut self) -> Result<(), Fault> {
        self.number = self.number.wrapping_add(1);
        let mut start = || -> io::Result<()> {
            self.file.set_len(0)?;
            self.file.rewind()?;
            let heading = format!("{HEADING}{}\n", self.number);
            self.file.write_all(heading.as_bytes())
        };
        start().map_err(|error| file_fault("write", &self.path, &error))
    }

    pub fn append(&mut self, text: &str) -> Result<(), Fault> {
        let written = self.file.write_all(text.as_bytes());
        written.map_err(|error| file_fault("write", &self.path, &error))?;
        self.length += text.len();
        Ok(())
    }

    pub fn is_blank(&self) -> bool {
        self.file.metadata().is_ok_and(|file| file.len() == 0)
    }

    /// One that cannot be removed does no harm: its lines are offered again.
    pub fn remove(self) {
        let _ = fs::remove_file(&self.path);
    }
}

/// Whether its last holder removed the file between our opening and locking it.
#[cfg(unix)]
fn was_removed(file: &File) -> bool {
    use std::os::unix::fs::MetadataExt;
    file.metadata().is_ok_and(|file| file.nlink() == 0)
}

#[cfg(not(unix))]
fn was_removed(_: &File) -> bool {
    false
}
