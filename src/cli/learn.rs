//! `basement learn`

use std::io;

use clap::Args;

use super::{Part, live_in, new_session};
use crate::session::Options;
use crate::ui::Front;

#[derive(Debug, Args)]
pub struct Arguments {}

pub fn run(_arguments: Arguments) -> io::Result<u8> {
    let start = Part::Code("lesson".to_owned());
    live_in(new_session(Options::default())?, &[start], Front::Prompt)
}
