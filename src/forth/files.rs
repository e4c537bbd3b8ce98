//! The host's files that a program has open, and those that it has included.

use std::collections::BTreeMap;
use std::io::{self, BufRead, BufReader, Seek};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use basement_vm::limits;
use basement_vm::machine::{Cell, Fault};
use basement_vm::platform::{File, OpenMode, Platform};
use rustc_hash::FxHashSet;

/// Reading is buffered. Writing is not, so that nothing written is ever lost.
pub type Stream = BufReader<Box<dyn File>>;

#[derive(Clone, Debug)]
pub struct OpenFile {
    path: PathBuf,
    /// None if it was open in the session that saved an image.
    stream: Option<Arc<Mutex<Stream>>>,
}

#[derive(Clone, Debug, Default)]
pub struct Files {
    pub open: BTreeMap<Cell, OpenFile>,
    /// How many files have ever been opened. No id is used twice.
    pub opened: u32,
    pub included: Included,
}

/// What `require` will not read again.
#[derive(Clone, Debug, Default)]
pub struct Included {
    /// Oldest first.
    paths: Vec<PathBuf>,
    known: FxHashSet<PathBuf>,
}

impl Included {
    fn add(&mut self, path: PathBuf) {
        if self.known.insert(path.clone()) {
            self.paths.push(path);
        }
    }

    pub(super) fn count(&self) -> usize {
        self.paths.len()
    }

    /// Forgets all but the oldest files.
    pub(super) fn truncate(&mut self, count: usize) {
        for path in self.paths.drain(count.min(self.paths.len())..) {
            self.known.remove(&path);
        }
    }
}

/// Programs keep these ids in images. They lie above any `source-id`.
impl Files {
    pub const STDIN: Cell = 1_000_000_000;
    pub const STDOUT: Cell = Files::STDIN + 1;
    pub const STDERR: Cell = Files::STDIN + 2;
}

impl Files {
    pub fn open(
        &mut self,
        platform: &dyn Platform,
        path: PathBuf,
        mode: OpenMode,
    ) -> Result<Cell, Fault> {
        let live = self.open.values().filter(|file| file.stream.is_some());
        if live.count() >= limits::OPEN_FILES {
            let cause = format!("at most {} files can be open", limits::OPEN_FILES);
            return Err(file_fault("open", &path, &io::Error::other(cause)));
        }
        let file = platform.open(&path, mode);
        let file = file.map_err(|error| file_fault("open", &path, &error))?;
        self.opened = self.opened.wrapping_add(1);
        let id = Files::STDERR + Cell::from(self.opened);
        let stream = Some(Arc::new(Mutex::new(BufReader::new(file))));
        self.open.insert(id, OpenFile { path, stream });
        Ok(id)
    }

    pub fn close(&mut self, id: Cell) -> Result<PathBuf, Fault> {
        Ok(self.open.remove(&id).ok_or_else(|| not_open(id))?.path)
    }

    /// Does something to an open file. `verb` names the operation in an error message.
    pub fn with<T>(
        &self,
        id: Cell,
        verb: &str,
        work: impl FnOnce(&mut Stream) -> io::Result<T>,
    ) -> Result<T, Fault> {
        let file = self.open.get(&id).ok_or_else(|| not_open(id))?;
        let result = match &file.stream {
            Some(stream) => work(&mut stream.lock().unwrap_or_else(PoisonError::into_inner)),
            None => Err(io::Error::other(
                "it was open when the image was saved; open it again",
            )),
        };
        result.map_err(|error| file_fault(verb, &file.path, &error))
    }

    /// The id and the path of each open file.
    pub fn paths(&self) -> impl Iterator<Item = (Cell, &Path)> {
        self.open.iter().map(|(&id, file)| (id, &*file.path))
    }

    /// Records a file of an earlier session, so that its id gets a clear error.
    pub fn add_lost(&mut self, id: Cell, path: PathBuf) {
        self.open.insert(id, OpenFile { path, stream: None });
    }

    pub fn note_included(&mut self, platform: &dyn Platform, path: &Path) {
        self.included.add(identity(platform, path));
    }

    /// The files that have been included. Those under the working directory are given
    /// from there, so that an image can move with its project.
    pub fn included(&self, platform: &dyn Platform) -> impl Iterator<Item = &Path> {
        let here = identity(platform, Path::new("."));
        self.included
            .paths
            .iter()
            .map(move |path| path.strip_prefix(&here).unwrap_or(path))
    }

    pub fn set_included(&mut self, platform: &dyn Platform, names: Vec<String>) {
        self.included = Included::default();
        for name in names {
            self.note_included(platform, Path::new(&name));
        }
    }

    pub fn has_included(&self, platform: &dyn Platform, path: &Path) -> bool {
        self.included.known.contains(&identity(platform, path))
    }
}

/// The canonical path, which is the same for all the paths that lead to a file.
fn identity(platform: &dyn Platform, path: &Path) -> PathBuf {
    platform
        .canonicalize(path)
        .unwrap_or_else(|_| path.to_owned())
}

fn not_open(id: Cell) -> Fault {
    let cause = match id {
        Files::STDIN..=Files::STDERR => "a standard stream cannot be used like that".to_owned(),
        _ => format!("{id} is not the id of an open file"),
    };
    Fault::new(Fault::FILE, cause)
}

/// The file behind a stream, at the place that reading has reached.
pub fn unbuffered(stream: &mut Stream) -> io::Result<&mut Box<dyn File>> {
    if !stream.buffer().is_empty() {
        let position = stream.stream_position()?;
        stream.seek(io::SeekFrom::Start(position))?;
    }
    Ok(stream.get_mut())
}

/// Reads up to LF, CRLF or CR, or until the room is full. None at the end of the file.
pub fn read_line(stream: &mut impl BufRead, room: usize) -> io::Result<Option<Vec<u8>>> {
    if stream.fill_buf()?.is_empty() {
        return Ok(None);
    }
    let mut line = Vec::new();
    while line.len() < room
        && let Some(&byte) = stream.fill_buf()?.first()
    {
        stream.consume(1);
        if byte == b'\r' && stream.fill_buf()?.starts_with(b"\n") {
            stream.consume(1);
        }
        if matches!(byte, b'\r' | b'\n') {
            break;
        }
        line.push(byte);
    }
    Ok(Some(line))
}

/// Says in plain words why a file could not be read or written.
pub fn file_fault(verb: &str, path: &Path, error: &io::Error) -> Fault {
    let code = match error.kind() {
        io::ErrorKind::NotFound => Fault::NO_FILE,
        _ => Fault::FILE,
    };
    let cause = error.to_string();
    let cause = match cause.split_once(" (os error") {
        Some((sentence, _)) => sentence.to_lowercase(),
        None => cause,
    };
    Fault::new(code, format!("cannot {verb} {}: {cause}", path.display()))
}
