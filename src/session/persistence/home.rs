//! Where basement keeps what it remembers between sessions.

use std::path::PathBuf;

use directories::ProjectDirs;

/// `$BASEMENT_HOME`, or else the platform's folder for a program's state. It need
/// not exist yet.
pub fn home() -> Option<PathBuf> {
    if let Some(chosen) = std::env::var_os("BASEMENT_HOME").filter(|path| !path.is_empty()) {
        return Some(chosen.into());
    }
    let folders = ProjectDirs::from("", "", "basement")?;
    let state = folders.state_dir().unwrap_or(folders.data_local_dir());
    Some(state.to_owned())
}
