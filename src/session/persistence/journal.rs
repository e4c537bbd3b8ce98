//! The file beside a kept image. Each typed line goes there before it is run, and
//! whoever holds its lock has the image to themselves. Only its owner can read it.

use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};

use basement_forth::file_fault;
use basement_image::settings::Bookmark;
use basement_vm::machine::Fault;
use basement_vm::platform::{Creation, File, Lock, OpenMode, Platform};

/// The first line, but for the journal's number.
const HEADING: &str = "\\ basement journal ";

#[derive(Debug)]
pub struct Journal {
    path: PathBuf,
    file: Box<dyn File>,
    pub number: u32,
    /// The bytes after the heading.
    pub length: usize,
}

fn beside(platform: &dyn Platform, image: &Path) -> PathBuf {
    platform.real_path(image).with_added_extension("journal")
}

fn claimed(image: &Path) -> Fault {
    let cause = format!("another basement keeps its session in {}", image.display());
    Fault::new(Fault::FILE, cause)
}

/// Refuses an image that another program keeps current.
pub fn check_unclaimed(platform: &dyn Platform, image: &Path) -> Result<(), Fault> {
    let path = beside(platform, image);
    let journal = platform.open(&path, OpenMode::READ);
    match journal.and_then(|file| file.try_lock(Lock::Shared)) {
        Ok(false) => Err(claimed(image)),
        // The journal is another user's.
        Err(error) if error.kind() == io::ErrorKind::PermissionDenied && platform.exists(&path) => {
            Err(claimed(image))
        }
        _ => Ok(()),
    }
}

impl Journal {
    /// Claims an image. A journal that a crash has left stays as it is for now.
    pub fn claim(platform: &dyn Platform, image: &Path) -> Result<Journal, Fault> {
        let path = beside(platform, image);
        let failed = |error| file_fault("keep a session in", image, &error);
        let writable = platform.files().and_then(|it| it.check_writable(image));
        writable.map_err(failed)?;
        loop {
            let mode = OpenMode::private(Creation::IfMissing);
            let file = platform.open(&path, mode).map_err(failed)?;
            if !file.try_lock(Lock::Exclusive).map_err(failed)? {
                return Err(claimed(image));
            }
            // Its last holder may have removed the file between our opening and locking it.
            if !file.is_removed() {
                return Ok(Journal {
                    path,
                    file,
                    number: 0,
                    length: 0,
                });
            }
        }
    }

    /// Reads the lines that an earlier run has left in the journal, and that an image with
    /// this bookmark lacks.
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
            self.file.resize(0)?;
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
        self.file.size().is_ok_and(|size| size == 0)
    }

    /// Removes the file. A failure does no harm: its lines are offered again.
    pub fn remove(self, platform: &dyn Platform) {
        let _ = platform.files().and_then(|files| files.remove(&self.path));
    }
}
