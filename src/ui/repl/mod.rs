//! The prompt at a terminal.

use std::io;

use super::Leave;
use crate::session::Session;

pub(super) fn run(session: &mut Session, _greet: bool) -> io::Result<Leave> {
    super::script::run_piped(session).map(Leave::Exit)
}
