//! The terminal itself: keys that arrive together or apart, signals, and the user's editor.

#![cfg(unix)]

mod editor;
mod keys;
mod signals;

use crate::terminal::{Setup, Terminal};

const ESC: &str = "\x1b";

/// One agent, which waits for ever.
const SLEEPER: &str = "agent sleeper :*sleep 1 0b1 1 in ; end-agent  0 sleeper spawn drop";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Front {
    Prompt,
    Screen,
}

const FRONTS: [Front; 2] = [Front::Prompt, Front::Screen];

impl Front {
    fn flag(self) -> &'static str {
        match self {
            Front::Prompt => "",
            Front::Screen => "--tui",
        }
    }

    /// The command, with code to run first.
    fn setup(self, code: &str) -> Setup {
        let arguments = ["-e", code, self.flag()];
        Setup::new(&arguments[..2 + usize::from(self == Front::Screen)])
    }

    fn start(self, setup: Setup) -> Terminal {
        let terminal = setup.start();
        terminal.wait_for(match self {
            Front::Prompt => "leaves.\n>",
            Front::Screen => "F1  keys",
        });
        terminal
    }

    fn with_code(self, code: &str) -> Terminal {
        self.start(self.setup(code))
    }
}
