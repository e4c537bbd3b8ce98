//! Running a lesson's check in a copy of the world and the prompt.
//!
//! The check may call the learner's words, start agents, take tuples and let time
//! pass. None of that reaches the real ones, which is why a check can be thorough.

use basement_forth::{Done, Space};
use basement_vm::source::{Report, Severity, Source};

use crate::{Output, Prompt, Role, Runtime, Shell, State, Want};

/// A check that is not over after so many slices has met something endless.
const SLICES: usize = 60;

const CHECKING_WORDS: &str = "words/library/checking.fs";

#[derive(Debug)]
pub enum Verdict {
    Passed,
    /// The reason, which is the last line that the check has printed.
    Refused(String),
    /// An error has stopped the check, in its own code or the learner's.
    Failed(Box<Report>),
}

pub struct Trial {
    runtime: Runtime,
    prompt: Prompt,
    slices: usize,
    /// The first fault of an agent, which often explains a refusal.
    pub fault: Option<Box<Report>>,
}

impl Trial {
    pub fn new(shell: &Shell<'_>, check: Source) -> Done<Trial> {
        let mut runtime = Runtime::of(shell.world().clone(), 0);
        let mut prompt = Prompt::with(shell.prompt.forth.clone(), Role::Owner);
        let mut copy = Shell {
            runtime: &mut runtime,
            prompt: &mut prompt,
        };
        copy.prompt.forth.quit();
        copy.prompt.drop_unread();
        copy.prompt.forth.typing = true;
        copy.prompt.forth.space.set(Space::BASE, 10);
        copy.prompt.set_attached(None);
        // What is loaded last is read first.
        copy.begin(|copy| copy.prompt.forth.load(check));
        copy.load_file(CHECKING_WORDS.as_ref());
        Ok(Trial {
            runtime,
            prompt,
            slices: 0,
            fault: None,
        })
    }

    /// Works for one slice, and gives the verdict once there is one.
    pub fn advance(&mut self) -> Option<Verdict> {
        let (runtime, prompt) = (&mut self.runtime, &mut self.prompt);
        let state = Shell { runtime, prompt }.advance();
        let mut last = Verdict::Refused("one of your words leaves basement".to_owned());
        for output in self.prompt.output.take() {
            let verdict = match output {
                Output::Text(text) => {
                    let text = String::from_utf8_lossy(&text);
                    Verdict::Refused(text.lines().last().unwrap_or_default().trim().to_owned())
                }
                Output::Report(report) if report.severity == Severity::Error => {
                    Verdict::Failed(report)
                }
                _ => continue,
            };
            self.pass_over(std::mem::replace(&mut last, verdict));
        }
        self.slices += 1;
        let refusal = |reason: &str| Some(Verdict::Refused(reason.to_owned()));
        if matches!(state, State::Finished(_)) {
            return Some(last);
        }
        self.pass_over(last);
        match state {
            State::Wants(Want::Command) => Some(Verdict::Passed),
            State::Wants(_) => refusal("something waits for the keyboard"),
            _ if self.slices >= SLICES => refusal("something runs without end"),
            _ => None,
        }
    }

    /// Notes an error that did not end the check, and so was an agent's fault.
    fn pass_over(&mut self, verdict: Verdict) {
        if let Verdict::Failed(report) = verdict {
            self.fault.get_or_insert(report);
        }
    }
}
