//! Lessons inside the live system.

use super::Session;

#[derive(Debug, Default)]
pub(super) struct Lessons {}

impl Session {
    /// Is called after every slice.
    pub(super) fn follow_lesson(&mut self) {}
}
