//! Keeping a session in files: as an image, as an image that stays current, as source.

mod export;
mod home;
mod images;
mod journal;
mod keeper;
mod seat;
mod unsaved;
mod writer;

use std::path::Path;

use basement_forth::{Done, file_fault};
use basement_vm::source::check_access;

use super::Session;

pub use home::home;
pub(super) use writer::Edition;

#[derive(Debug, Default)]
pub(super) struct Persistence {
    /// There is one under `--session`.
    keeper: Option<keeper::Keeper>,
    /// What was last put in a file, once anything has been typed or saved.
    saved: Option<unsaved::Saved>,
}

impl Session {
    /// Replaces the session by the one in an image.
    pub(super) fn open_image(&mut self, path: &Path) -> Done {
        self.check_world_is_own()?;
        let loaded = self.read_image(path)?;
        self.rescue_definitions();
        self.replace_by(loaded);
        self.mark_as_saved();
        Ok(())
    }

    pub(super) fn save_image(&mut self, path: &Path) -> Done {
        check_access().map_err(|error| file_fault("write", path, &error))?;
        if self.is_kept_in(path) {
            self.save_kept_now()?;
        } else {
            journal::check_unclaimed(path)?;
            images::write(self.snapshot(None), path)?;
        }
        self.mark_as_saved();
        Ok(())
    }

    /// Hears of text before it is added to what has been typed.
    pub(super) fn note_typed(&mut self, text: &str) {
        if self.persistence.saved.is_none() {
            self.mark_as_saved();
        }
        self.enter_in_journal(text);
    }

    /// Is called once, when the program ends. What it reports is shown. False if the
    /// session was to be kept, and could not be.
    pub fn leave(&mut self) -> bool {
        self.leave_cluster();
        let is_kept = self.stop_keeping();
        self.rescue_definitions();
        is_kept
    }
}
