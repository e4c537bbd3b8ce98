//! Replacing a file's contents, and nothing else about it.
//!
//! The new contents go into a draft beside the file, which then takes its name. So a crash
//! or a full disk leaves the old ones whole.

use std::fs::{self, File, Metadata};
use std::io::{self, BufWriter, Seek};
use std::path::{Path, PathBuf};

use basement_vm::platform::{Access, WriteContents};

use crate::access;

/// As many links in a row as Linux follows.
const MOST_LINKS: usize = 40;

/// The absolute path without links, of a file that need not exist.
pub(crate) fn real_path(path: &Path) -> PathBuf {
    let mut path = Path::new(".").join(path);
    for _ in 0..MOST_LINKS {
        match fs::read_link(&path) {
            Ok(target) => path = path.with_file_name(target),
            Err(_) => break,
        }
    }
    let by_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(by_folder).unwrap_or(path)
}

/// Writes a file whole. One that exists keeps its links, owner and group, and also its
/// permissions unless it is to be private.
pub fn replace(path: &Path, access: Access, write: WriteContents<'_>) -> io::Result<()> {
    let existing = match fs::metadata(path) {
        // A device or a pipe has no old contents to keep, and must not be replaced.
        Ok(existing) if !existing.is_file() => return write(&mut File::create(path)?),
        Ok(existing) => Some(existing),
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    let path = real_path(path);
    if access == Access::Usual {
        check_writable(&path)?;
    }

    let folder = path.parent().unwrap_or(Path::new("."));
    let mut options = File::options();
    options.read(true).write(true).create_new(true);
    if existing.is_some() || access == Access::Private {
        access::create_privately(&mut options);
    }
    let mut draft = tempfile::Builder::new()
        .prefix(".basement-")
        .make_in(folder, |path| options.open(path))?;
    let mut buffered = BufWriter::new(draft.as_file_mut());
    write(&mut buffered)?;
    let file = buffered.into_inner()?;

    let can_stand_in = |old: Metadata| access::hand_over(&path, &old, file, access).is_ok();
    let is_renamed = existing.is_none_or(can_stand_in);
    file.sync_all()?;
    if !is_renamed {
        return overwrite(&path, draft);
    }
    draft.persist(&path)?;
    // The new name is on disk only once its folder is. Not every system can be asked for that.
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
    Ok(())
}

/// Refuses a file that may not be written, though its folder would let it be replaced.
pub(crate) fn check_writable(path: &Path) -> io::Result<()> {
    match fs::metadata(path) {
        // The superuser could open even this one.
        Ok(file) if file.permissions().readonly() => Err(io::Error::new(
            io::ErrorKind::PermissionDenied,
            "it is read-only",
        )),
        Ok(file) if file.is_file() => File::options().write(true).open(path).map(drop),
        _ => Ok(()),
    }
}

/// Copies a draft into a file that it cannot stand in for. If that fails half way, the
/// draft stays.
fn overwrite(path: &Path, mut draft: tempfile::NamedTempFile) -> io::Result<()> {
    draft.rewind()?;
    let mut file = File::create(path)?;
    let copied = io::copy(&mut draft, &mut file).and_then(|_| file.sync_all());
    copied.map_err(|error| {
        draft.disable_cleanup(true);
        let whole = draft.path().display();
        io::Error::other(format!("{}; the new contents are in {whole}", error.kind()))
    })
}
