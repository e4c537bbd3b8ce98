//! `basement replay`

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;

use basement_native::Native;
use basement_screen::editing;
use basement_session::recording::{Cue, Mismatch, Player};
use basement_session::views::editing::situation;
use basement_session::{Output, State, Want};
use basement_vm::source::printable;
use clap::Args;

use crate::terminal::{script, streams};

#[derive(Debug, Args)]
pub struct Arguments {
    /// A file that `save-recording` has written
    file: PathBuf,
}

pub fn run(arguments: Arguments) -> io::Result<u8> {
    let player = match Player::open(Arc::new(Native), &arguments.file) {
        Ok(player) => player,
        Err(report) => return script::show(vec![Output::Report(report)]).map(|()| 1),
    };
    play_plainly(player)
}

/// Plays flat out. As in a script, standard output carries only what programs print.
fn play_plainly(mut player: Player) -> io::Result<u8> {
    player.unmute();
    let mut is_mid_line = false;
    while let Some((_, cue)) = player.cue() {
        if let Cue::Typing(text) = cue {
            let text = printable(text.trim_end()).into_owned();
            let shell = player.shell();
            // At a terminal, what is typed ends the line that was being printed.
            if shell.prompt.is_live
                && matches!(shell.state(), State::Wants(Want::Command | Want::More))
            {
                if std::mem::take(&mut is_mid_line) {
                    script::show(vec![Output::Text(b"\n".to_vec())])?;
                }
                let prompt = editing::prompt(&situation(&shell));
                writeln!(streams::stderr(), "{prompt}{text}")?;
            }
        }
        player.play();
        let outputs = player.shell().take_output();
        is_mid_line = outputs
            .iter()
            .rev()
            .find_map(leaves_line_open)
            .unwrap_or(is_mid_line);
        script::show(outputs)?;
    }
    Ok(status_of(&player))
}

fn leaves_line_open(output: &Output) -> Option<bool> {
    let last = match output {
        Output::Text(bytes) => bytes.last(),
        Output::Agent { text, .. } => text.as_bytes().last(),
        Output::Report(_) => None,
    };
    last.map(|&byte| byte != b'\n')
}

fn status_of(player: &Player) -> u8 {
    (player.mismatch() == Some(Mismatch::Run)).into()
}
