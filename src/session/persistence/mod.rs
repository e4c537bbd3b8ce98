//! Keeping a session in files: as an image, as an image that stays current, as source.

mod autosave;
mod export;
mod images;
mod journal;
mod settings;
mod unsaved;
mod writer;

use std::io::{self, Write};
use std::path::Path;

use basement_forth::{Done, file_fault};
use basement_vm::machine::Fault;
use basement_vm::platform::Platform;

use crate::{Role, Shell};

pub(crate) use autosave::{Autosave, persist, time_to_persist};
pub use autosave::{is_kept, is_on_disk, keep_in, put_on_disk};
pub(crate) use export::export;
pub(crate) use images::{replace_by, snapshot};
pub(crate) use journal::check_unclaimed;
pub use unsaved::note_fewer_sources;
pub(crate) use unsaved::{Saved, set_aside};
pub use writer::SaveNumber;

/// Writes a file whole, or leaves what was there.
pub(crate) fn write_file(
    platform: &dyn Platform,
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Fault> {
    let written = platform
        .files()
        .and_then(|files| files.replace(path, Box::new(write)));
    written.map_err(|error| file_fault("write", path, &error))
}

/// Replaces the session by the one in an image.
pub fn open_image(shell: &mut Shell<'_>, path: &Path) -> Done {
    shell.runtime.check_world_is_own()?;
    let loaded = images::read_image(&shell.prompt.forth, path)?;
    unsaved::rescue_definitions(shell);
    images::replace_by(shell, loaded);
    unsaved::mark_as_saved(shell);
    Ok(())
}

pub fn save_image(shell: &mut Shell<'_>, path: &Path) -> Done {
    shell
        .prompt
        .platform()
        .files()
        .map_err(|error| file_fault("write", path, &error))?;
    if autosave::is_kept_in(shell, path) {
        autosave::save_kept_now(shell)?;
    } else {
        journal::check_unclaimed(shell.prompt.platform(), path)?;
        images::write(shell.prompt.platform(), images::snapshot(shell, None), path)?;
    }
    unsaved::mark_as_saved(shell);
    Ok(())
}

/// Records text that is about to be added to what has been typed.
pub(crate) fn note_typed(shell: &mut Shell<'_>, text: &str) {
    if shell.prompt.saved.is_none() {
        unsaved::mark_as_saved(shell);
    }
    if shell.prompt.role == Role::Owner {
        autosave::enter_in_journal(shell, text);
    }
}

/// Leaves the cluster and saves what has to be saved, as the program ends. False if the
/// session was to be kept, and could not be.
pub fn leave(shell: &mut Shell<'_>) -> bool {
    if let Some(mut cluster) = shell.runtime.cluster.take() {
        cluster.leave(shell);
    }
    let is_kept = autosave::stop_keeping(shell);
    unsaved::rescue_definitions(shell);
    is_kept
}
