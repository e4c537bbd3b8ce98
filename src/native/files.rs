//! The operating system's files.

use std::fs::{self, TryLockError};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use basement_vm::platform::{
    Access, Creation, File, FileSystem, Lock, Metadata, OpenMode, WriteContents,
};
use directories::ProjectDirs;

use crate::{Native, access, replace};

impl FileSystem for Native {
    fn open(&self, path: &Path, mode: OpenMode) -> io::Result<Box<dyn File>> {
        let mut options = fs::File::options();
        options.read(mode.read).write(mode.write);
        let options = match mode.creation {
            Creation::Never => &mut options,
            Creation::IfMissing => options.create(true),
            Creation::Append => options.create(true).append(true),
            Creation::Truncate => options.create(true).truncate(true),
            Creation::New => options.create_new(true),
        };
        if mode.access == Access::Private {
            access::create_privately(options);
        }
        let file = options.open(path)?;
        if mode.access == Access::Private {
            // It may have been there already. Not every file system has permissions.
            let _ = access::make_private(&file);
        }
        Ok(Box::new(NativeFile(file)))
    }

    fn replace(&self, path: &Path, write: WriteContents<'_>) -> io::Result<()> {
        replace::replace(path, Access::Usual, write)
    }

    fn check_writable(&self, path: &Path) -> io::Result<()> {
        replace::check_writable(path)
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        fs::remove_file(path)
    }

    fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        fs::rename(from, to)
    }

    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        fs::metadata(path).map(|metadata| Metadata {
            is_folder: metadata.is_dir(),
            is_read_only: metadata.permissions().readonly(),
        })
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        path.canonicalize()
    }

    fn real_path(&self, path: &Path) -> PathBuf {
        replace::real_path(path)
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<PathBuf>> {
        let entries = fs::read_dir(folder)?;
        entries.map(|entry| Ok(entry?.path())).collect()
    }

    fn create_folder(&self, path: &Path) -> io::Result<()> {
        fs::create_dir_all(path)
    }

    /// `$BASEMENT_HOME`, or else the system's folder for a program's state.
    fn home(&self) -> Option<PathBuf> {
        if let Some(chosen) = std::env::var_os("BASEMENT_HOME").filter(|path| !path.is_empty()) {
            return Some(chosen.into());
        }
        let folders = ProjectDirs::from("", "", "basement")?;
        let state = folders.state_dir().unwrap_or(folders.data_local_dir());
        Some(state.to_owned())
    }
}

#[derive(Debug)]
struct NativeFile(fs::File);

impl File for NativeFile {
    fn size(&self) -> io::Result<u64> {
        Ok(self.0.metadata()?.len())
    }

    fn resize(&mut self, size: u64) -> io::Result<()> {
        self.0.set_len(size)
    }

    fn try_lock(&self, lock: Lock) -> io::Result<bool> {
        let locked = match lock {
            Lock::Shared => self.0.try_lock_shared(),
            Lock::Exclusive => self.0.try_lock(),
        };
        match locked {
            Ok(()) => Ok(true),
            Err(TryLockError::WouldBlock) => Ok(false),
            Err(TryLockError::Error(error)) => Err(error),
        }
    }

    #[cfg(unix)]
    fn is_removed(&self) -> bool {
        use std::os::unix::fs::MetadataExt;
        self.0.metadata().is_ok_and(|file| file.nlink() == 0)
    }

    #[cfg(not(unix))]
    fn is_removed(&self) -> bool {
        false
    }
}

impl Read for NativeFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl Write for NativeFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl Seek for NativeFile {
    fn seek(&mut self, place: SeekFrom) -> io::Result<u64> {
        self.0.seek(place)
    }
}
