//! Running a lesson's check in a copy of the session.
//!
//! The check may call the learner's words, start agents, take tuples and let time
//! pass. None of that reaches the real session, which is why a check can be thorough.

use basement_forth::{Done, Space};
use basement_vm::machine::Fault;
use basement_vm::source::{Report, Severity, Source};
use basement_vm::world::Timeline;

use crate::{Options, Output, Session, State, Want};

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
    copy: Session,
    slices: usize,
    /// The first fault of an agent, which often explains a refusal.
    pub fault: Option<Box<Report>>,
}

impl Trial {
    pub fn new(session: &Session, check: Source) -> Done<Trial> {
        let blank = Session::new(&Options::default());
        let mut copy = blank.map_err(|refusal| Fault::unsupported(refusal.message))?;
        copy.timeline = Timeline::new(session.world().clone());
        copy.forth = session.forth.clone();
        copy.forth.quit();
        copy.forth.consume(copy.forth.unread().len());
        copy.forth.typing = true;
        copy.forth.space.set(Space::BASE, 10);
        copy.set_attached(None);
        // What is loaded last is read first.
        copy.begin(|copy| copy.forth.load(check));
        copy.load_file(CHECKING_WORDS.as_ref());
        Ok(Trial {
            copy,
            slices: 0,
            fault: None,
        })
    }

    /// Works for one slice, and gives the verdict once there is one.
    pub fn advance(&mut self) -> Option<Verdict> {
        let state = self.copy.advance();
        let mut last = Verdict::Refused("one of your words leaves basement".to_owned());
        for output in self.copy.take_output() {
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

    /// An error that the check has outlived was an agent's.
    fn pass_over(&mut self, verdict: Verdict) {
        if let Verdict::Failed(report) = verdict {
            self.fault.get_or_insert(report);
        }
    }
}
