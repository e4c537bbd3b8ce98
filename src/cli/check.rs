//! `basement check`

use std::io::{self, Write};
use std::path::PathBuf;

use basement_session::check;
use basement_vm::source::Report;
use clap::Args;

use super::new_session;
use crate::Options;
use crate::terminal::script::wants_colour;

#[derive(Debug, Args)]
pub struct Arguments {
    /// The files, in order: each may use what those before it define
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
}

/// Ends with status 1 if there is an error or a hint.
pub fn run(arguments: Arguments) -> io::Result<u8> {
    let mut session = new_session(Options::default())?;
    let shell = &mut session.shell();
    let mut reports: Vec<Report> = arguments
        .files
        .iter()
        .flat_map(|path| check::check_file(shell, path))
        .collect();
    reports.extend(check::finish_check(shell));
    for report in &reports {
        writeln!(
            io::stderr(),
            "{}",
            report.render(wants_colour(&io::stderr()))
        )?;
    }
    Ok((!reports.is_empty()).into())
}
