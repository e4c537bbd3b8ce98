//! A live session whose real time is under the test's control.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use basement_native::Native;
use basement_session::recording::{self, Player};
use basement_session::{Output, Prompt, Runtime, Shell, State};
use basement_vm::node::Settings;

pub struct Live {
    runtime: Runtime,
    prompt: Prompt,
    pub output: Vec<Output>,
}

impl Live {
    pub fn new(mesh: (u32, u32), threads: usize) -> Live {
        let mut live = Live {
            runtime: Runtime::new(Settings::default(), mesh, threads).unwrap(),
            prompt: Prompt::new(Arc::new(Native), "(prompt)"),
            output: Vec::new(),
        };
        recording::begin(&mut live.shell());
        live.prompt.is_live = true;
        live
    }

    pub fn shell(&mut self) -> Shell<'_> {
        Shell {
            runtime: &mut self.runtime,
            prompt: &mut self.prompt,
        }
    }

    /// One slice, after so much real time.
    pub fn slice(&mut self, elapsed: Duration) -> State {
        let shell = &mut self.shell();
        shell.pass_time(elapsed);
        let (state, output) = (shell.advance(), shell.take_output());
        self.output.extend(output);
        state
    }

    /// Lets time pass, in slices of 20 ms.
    pub fn wait(&mut self, millis: u64) {
        for _ in 0..millis / 20 {
            self.slice(Duration::from_millis(20));
        }
    }

    /// Types a line, and lets it run to its end.
    pub fn enter(&mut self, line: &str) {
        self.shell().type_in(&format!("{line}\n"));
        self.slice(Duration::ZERO);
        while self.shell().state() == State::Busy {
            self.slice(Duration::from_millis(20));
        }
    }

    pub fn save_recording(&mut self, path: &Path) {
        self.enter(&format!("save-recording {}", path.display()));
    }
}

/// Plays a recording to its end, and returns all that it has put out.
pub fn play(path: &Path) -> (Player, Vec<Output>) {
    let mut player = Player::open(Arc::new(Native), path).unwrap();
    let mut output = Vec::new();
    while player.cue().is_some() {
        player.play();
        output.extend(player.shell().take_output());
    }
    (player, output)
}

/// Output as one text, with who has printed what, and with the reports.
pub fn transcript(output: &[Output]) -> String {
    let text = |output: &Output| match output {
        Output::Text(bytes) => String::from_utf8_lossy(bytes).into_owned(),
        Output::Agent { pid, text, .. } => format!("[{pid} {text}]"),
        Output::Report(report) => format!("{report}\n"),
    };
    output.iter().map(text).collect()
}
