//! `basement replay`

mod cast;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use basement_forth::file_fault;
use basement_native::Native;
use basement_screen::{Replay, editing};
use basement_session::recording::{Cue, Mismatch, Player};
use basement_session::views::editing::situation;
use basement_session::{Output, State, Want};
use basement_vm::platform::FileSystem;
use basement_vm::source::printable;
use clap::Args;

use super::save_and_finish;
use crate::terminal::tty::Tty;
use crate::terminal::{self, script, streams};

#[derive(Debug, Args)]
pub struct Arguments {
    /// A file that `save-recording` has written
    file: PathBuf,

    /// Write an asciicast v2 file of the screen, and show nothing
    #[arg(long, value_name = "OUT")]
    cast: Option<PathBuf>,

    /// The columns and rows of that screen
    #[arg(long, value_name = "WxH", default_value = "80x24", value_parser = screen_size, requires = "cast")]
    size: (u16, u16),
}

fn screen_size(text: &str) -> Result<(u16, u16), String> {
    match super::mesh_size(text)? {
        (width @ 1..=1000, height @ 1..=1000) => Ok((width as u16, height as u16)),
        _ => Err("a side has to be 1 to 1000".to_owned()),
    }
}

pub fn run(arguments: Arguments) -> io::Result<u8> {
    let player = match Player::open(Arc::new(Native), &arguments.file) {
        Ok(player) => player,
        Err(report) => return script::show(vec![Output::Report(report)]).map(|()| 1),
    };
    if let Some(out) = &arguments.cast {
        return write_cast(player, out, &arguments);
    }
    if terminal::screen_refusal().is_some() {
        return play_plainly(player);
    }
    let has_colour = script::wants_colour(&io::stdout());
    let replay = Replay::new(player, Arc::new(Native), has_colour);
    match terminal::watch(replay, Tty::open()?) {
        (status, Some(mut player)) => save_and_finish(&mut player.shell(), status),
        (status, None) => status,
    }
}

fn write_cast(player: Player, out: &Path, arguments: &Arguments) -> io::Result<u8> {
    if Native.real_path(out) == Native.real_path(&arguments.file) {
        return Err(io::Error::other("the cast would replace the recording"));
    }
    let mut replay = Replay::new(player, Arc::new(Native), true);
    let write = |file: &mut dyn Write| cast::write(&mut replay, arguments.size, file);
    let written = Native.replace(out, Box::new(write));
    written.map_err(|error| io::Error::other(file_fault("write", out, &error).to_string()))?;
    let status = status_of(replay.player());
    if status != 0 {
        writeln!(
            streams::stderr(),
            "note: the replay runs differently from the recording; the cast shows where"
        )?;
    }
    Ok(status)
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
            } else if shell.prompt.is_live && shell.state() == State::Wants(Want::Line) {
                writeln!(streams::stderr(), "{text}")?;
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
