//! Recordings: a session's start, and all that was done to it since.
//!
//! A session is a function of two things: the calls that a front end makes on its `Shell`,
//! and what its `Platform` answers. The recorder notes both, and the [`Player`] makes the same
//! calls on a new session, whose platform gives the same answers and touches nothing.
//!
//! ```text
//! front end ── steps ──▶ Shell ── questions ──▶ Gateway ──▶ the system
//!    Player ── steps ──▶ Shell ── questions ──▶ Gateway ──▶ the recorded answers
//! ```
//!
//! So a word, a notation or the debugger needs to do nothing in order to be recorded. A front
//! end does: whatever it changes in a session has to be a `Step`, by way of `record`.

mod answers;
mod gateway;
mod player;
mod recorder;
mod saving;

use std::sync::Arc;

use basement_vm::platform::Platform;

pub use basement_image::recording::Look;
pub(crate) use basement_image::recording::Step;
pub use player::{Cue, Mismatch, Player};
pub(crate) use recorder::{Recorder, note_time, record, record_at_prompt, record_slice};
pub use recorder::{begin, note_look, round_to_milliseconds, stop};
pub(crate) use saving::save_recording;

use crate::Prompt;

impl Prompt {
    /// Whether a recording is being played at it.
    pub fn is_replaying(&self) -> bool {
        let recorder = self.recorder.as_ref();
        recorder.is_some_and(|recorder| recorder.gateway.is_playing())
    }

    /// Its platform, for work that is no part of a recording.
    pub(crate) fn unrecorded_platform(&self) -> &Arc<dyn Platform> {
        let recorder = self.recorder.as_ref();
        recorder.map_or(&self.forth.platform, |it| &it.gateway.system)
    }
}
