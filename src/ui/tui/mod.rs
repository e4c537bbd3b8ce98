//! The screen.

use std::io;

use super::{Front, Leave};
use crate::session::Session;

pub(super) fn run(_session: &mut Session) -> io::Result<Leave> {
    Ok(Leave::For(Front::Prompt))
}
