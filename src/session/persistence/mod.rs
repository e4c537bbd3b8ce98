//! Keeping a session in a file.

mod images;
mod seat;

use std::path::Path;
use std::time::Duration;

use super::Session;
use crate::forth::Done;

#[derive(Debug, Default)]
pub(super) struct Persistence {}

impl Session {
    /// Resumes the file if it exists, and from then on keeps it current.
    pub(crate) fn keep_in(&mut self, path: &Path) {
        self.begin(|session| session.open_image(path));
    }

    /// Replaces the session by the one in an image.
    pub(super) fn open_image(&mut self, path: &Path) -> Done {
        let loaded = self.read_image(path)?;
        self.replace_by(loaded);
        Ok(())
    }

    pub(super) fn save_image(&mut self, path: &Path) -> Done {
        Ok(images::write(self.snapshot(None), path)?)
    }

    /// Hears of text before it is added to what has been typed.
    pub(super) fn note_typed(&mut self, _text: &str) {}

    /// Hears that real time has passed.
    pub(super) fn note_time(&mut self, _elapsed: Duration) {}

    /// Is called after every slice.
    pub(super) fn persist(&mut self) {}

    /// How soon [`Session::persist`] has something to do.
    pub(super) fn time_to_persist(&self) -> Option<Duration> {
        None
    }

    /// Is called once, when the program ends. What it reports is shown.
    pub(crate) fn leave(&mut self) {}
}
