//! The terminal, for as long as it shows the screen.

use std::io::{self, BufWriter};

use basement_screen::editing::Edited;
use ratatui::{Frame, Terminal};
use ratatui_crossterm::CrosstermBackend;

use crate::terminal::external_editor;
use crate::terminal::tty::{Mode, Tty, Writer};

/// The status with which a shell reports an end by SIGINT.
const INTERRUPTED: u8 = 130;

pub struct Display<'a> {
    pub tty: &'a mut Tty,
    terminal: Terminal<CrosstermBackend<BufWriter<Writer>>>,
}

impl<'a> Display<'a> {
    /// The screen stays until the terminal gets another mode, or is dropped.
    pub fn open(tty: &'a mut Tty) -> io::Result<Display<'a>> {
        let out = BufWriter::with_capacity(1 << 16, Writer);
        let terminal = Terminal::new(CrosstermBackend::new(out))?;
        tty.set_mode(Mode::Screen)?;
        Ok(Display { tty, terminal })
    }

    /// The status to end with, if a signal has asked for that. Ctrl-C is a key here.
    pub fn exit_status(&self) -> Option<u8> {
        let interrupted = self.tty.take_interrupt().then_some(INTERRUPTED);
        self.tty.exit_status().or(interrupted)
    }

    pub fn draw(&mut self, picture: impl FnOnce(&mut Frame<'_>)) -> io::Result<()> {
        self.terminal.draw(picture).map(drop)
    }

    /// Whether the terminal has lost the last frame, so that another is due.
    pub fn take_redraw(&mut self) -> io::Result<bool> {
        let is_lost = self.tty.take_redraw()?;
        if is_lost {
            self.repaint()?;
        }
        Ok(is_lost)
    }

    /// Stops the program as Ctrl-Z does in a shell, and comes back when it is continued.
    pub fn suspend(&mut self) -> io::Result<()> {
        self.tty.suspend()?;
        self.repaint()
    }

    /// Gives the terminal to the user's own editor for a while.
    pub fn edit(&mut self, text: String, meanwhile: &mut dyn FnMut()) -> io::Result<Edited> {
        let edited = external_editor::edit(self.tty, text, meanwhile)?;
        self.repaint().map(|()| edited)
    }

    /// Has the next frame drawn whole.
    pub fn repaint(&mut self) -> io::Result<()> {
        if self.tty.exit_status().is_some() {
            return Ok(());
        }
        let size = self.terminal.size()?;
        self.terminal.resize(size.into())
    }
}
