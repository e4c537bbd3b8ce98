//! All that the core asks of the system that it runs on: files, clocks and memory.
//!
//! A prompt has a [`Platform`], and nothing else in the core reaches the system. Agents
//! have none. So what a prompt may touch is decided by the platform that it is given.

use std::fmt::Debug;
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

pub trait Platform: Debug + Send + Sync {
    /// The files, or the reason why this prompt has none.
    fn files(&self) -> io::Result<&dyn FileSystem>;

    /// The value of an environment variable.
    fn variable(&self, name: &str) -> Option<String>;

    fn write_to_stderr(&self, bytes: &[u8]) -> io::Result<()>;

    /// The real time since 1970.
    fn unix_time(&self) -> Duration;

    /// The real time since some fixed moment. It never goes back.
    fn monotonic_time(&self) -> Duration;

    /// The bytes of memory that the whole process takes, if the system tells.
    fn memory_used(&self) -> Option<u64>;

    /// The bytes of memory that the machine has, or that its container may use.
    fn memory_size(&self) -> Option<u64>;

    /// Starts work on a thread of its own.
    fn spawn(&self, work: Box<dyn FnOnce() + Send>) -> io::Result<()>;
}

pub trait FileSystem {
    fn open(&self, path: &Path, mode: OpenMode) -> io::Result<Box<dyn File>>;

    /// Writes a file so that a crash or a full disk leaves the old one whole. It keeps its
    /// links, owner and permissions.
    fn replace(&self, path: &Path, write: WriteContents<'_>) -> io::Result<()>;

    /// Fails if the file is there, and `replace` would refuse it.
    fn check_writable(&self, path: &Path) -> io::Result<()>;

    fn remove(&self, path: &Path) -> io::Result<()>;

    fn rename(&self, from: &Path, to: &Path) -> io::Result<()>;

    fn metadata(&self, path: &Path) -> io::Result<Metadata>;

    /// The absolute path without links. The file has to exist.
    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf>;

    /// One name for a file, by whatever way it is reached and whether or not it exists.
    fn real_path(&self, path: &Path) -> PathBuf;

    /// The paths of what is in a folder, in any order.
    fn list(&self, folder: &Path) -> io::Result<Vec<PathBuf>>;

    /// Makes a folder, and any that are missing above it.
    fn create_folder(&self, path: &Path) -> io::Result<()>;

    /// The folder for what basement remembers between sessions. It need not exist yet.
    fn home(&self) -> Option<PathBuf>;
}

pub type WriteContents<'a> = Box<dyn FnOnce(&mut dyn Write) -> io::Result<()> + 'a>;

/// An open file.
pub trait File: Read + Write + Seek + Debug + Send {
    fn size(&self) -> io::Result<u64>;

    fn resize(&mut self, size: u64) -> io::Result<()>;

    /// Takes a lock until the file is closed. False if another program's is in the way.
    fn try_lock(&self, lock: Lock) -> io::Result<bool>;

    /// Whether its name has been removed since it was opened.
    fn is_removed(&self) -> bool;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OpenMode {
    pub read: bool,
    pub write: bool,
    pub creation: Creation,
    pub access: Access,
}

/// Who may read a file that is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// Whoever could before, or for a new file whoever the system says.
    Usual,
    /// Only its owner.
    Private,
}

/// What opening does about a file that is there, and about one that is not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Creation {
    /// It has to exist.
    Never,
    IfMissing,
    /// Like `IfMissing`, and all writes go to its end.
    Append,
    /// Like `IfMissing`, and it is emptied.
    Truncate,
    /// It must not exist.
    New,
}

impl OpenMode {
    pub const READ: OpenMode = OpenMode {
        read: true,
        write: false,
        creation: Creation::Never,
        access: Access::Usual,
    };

    pub const fn write(creation: Creation) -> OpenMode {
        OpenMode {
            read: false,
            write: true,
            creation,
            access: Access::Usual,
        }
    }

    /// For a file that basement makes unasked, and that holds what was typed.
    pub const fn private(creation: Creation) -> OpenMode {
        OpenMode {
            read: true,
            write: true,
            creation,
            access: Access::Private,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lock {
    Shared,
    Exclusive,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Metadata {
    pub is_folder: bool,
    pub is_read_only: bool,
}

impl dyn Platform + '_ {
    pub fn open(&self, path: &Path, mode: OpenMode) -> io::Result<Box<dyn File>> {
        self.files()?.open(path, mode)
    }

    pub fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        self.files()?.metadata(path)
    }

    pub fn exists(&self, path: &Path) -> bool {
        self.metadata(path).is_ok()
    }

    pub fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        self.files()?.canonicalize(path)
    }

    pub fn real_path(&self, path: &Path) -> PathBuf {
        let real = self.files().map(|files| files.real_path(path));
        real.unwrap_or_else(|_| path.to_owned())
    }

    pub fn home(&self) -> Option<PathBuf> {
        self.files().ok()?.home()
    }
}

/// A platform with no files and no environment, as a guest has. The rest is that of
/// the platform inside; without one, the clocks stand at zero.
#[derive(Debug, Default)]
pub struct Sandbox(pub Option<Arc<dyn Platform>>);

impl Sandbox {
    fn inner(&self) -> io::Result<&dyn Platform> {
        self.0.as_deref().ok_or(io::ErrorKind::Unsupported.into())
    }
}

impl Platform for Sandbox {
    fn files(&self) -> io::Result<&dyn FileSystem> {
        Err(io::Error::other(
            "a guest has no access to this host's files",
        ))
    }

    fn variable(&self, _name: &str) -> Option<String> {
        None
    }

    fn write_to_stderr(&self, bytes: &[u8]) -> io::Result<()> {
        self.inner()?.write_to_stderr(bytes)
    }

    fn unix_time(&self) -> Duration {
        self.inner().map(Platform::unix_time).unwrap_or_default()
    }

    fn monotonic_time(&self) -> Duration {
        self.inner()
            .map(Platform::monotonic_time)
            .unwrap_or_default()
    }

    fn memory_used(&self) -> Option<u64> {
        self.0.as_ref()?.memory_used()
    }

    fn memory_size(&self) -> Option<u64> {
        self.0.as_ref()?.memory_size()
    }

    fn spawn(&self, work: Box<dyn FnOnce() + Send>) -> io::Result<()> {
        self.inner()?.spawn(work)
    }
}
