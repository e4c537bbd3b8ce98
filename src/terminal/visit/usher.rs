//! The host's end of a visit.

use basement_hosting::GuestFrontEnd;
use basement_session::{Shell, State};

use super::said::Said;
use super::screen::Studio;
use super::talk::{self, Act, Glimpse, Step};
use crate::terminal::partner::Partner;

/// With so much output waiting, the guest's words wait too, and what others say is dropped.
const BACKLOG_BYTES: usize = 1 << 20;

#[derive(Default)]
struct Attendant {
    said: Vec<Said>,
    backlog: usize,
    /// There is one while the guest has the screen.
    studio: Option<Studio>,
}

pub fn usher() -> Box<dyn GuestFrontEnd> {
    Box::<Attendant>::default()
}

impl GuestFrontEnd for Attendant {
    fn work(&mut self, shell: &mut Shell<'_>) {
        if let Some(studio) = &mut self.studio {
            return studio.work(shell);
        }
        let has_room = self.backlog < BACKLOG_BYTES;
        if has_room || shell.state() != State::Busy {
            shell.advance();
        }
        for said in shell
            .take_output()
            .into_iter()
            .filter(|_| has_room)
            .map(Said::from)
        {
            self.backlog += said.bytes();
            self.said.push(said);
        }
    }

    fn answer(&mut self, shell: &mut Shell<'_>, request: &str) -> Option<String> {
        if request.is_empty() {
            return Some(String::new());
        }
        Some(match talk::read(request)? {
            Step::Prompt(acts) => talk::spell(&self.glimpse(shell, acts)),
            Step::Ask(query) => talk::spell(&shell.answer(query)),
            Step::Screen(glance) => {
                let studio = self
                    .studio
                    .get_or_insert_with(|| Studio::new(shell, glance.has_colour));
                talk::spell(&studio.picture(shell, glance))
            }
            Step::Leave => return None,
        })
    }
}

impl Attendant {
    fn glimpse(&mut self, shell: &mut Shell<'_>, acts: Vec<Act>) -> Glimpse {
        self.studio = None;
        for act in acts {
            match act {
                Act::Type(text) => shell.type_in(&text),
                Act::Interrupt => shell.interrupt(),
                Act::DiscardUnread => shell.discard_unread(),
            }
        }
        self.work(shell);
        self.backlog = 0;
        Glimpse {
            said: std::mem::take(&mut self.said),
            stand: shell.state().into(),
            has_failed: std::mem::take(&mut shell.prompt.has_failed),
            prompt: shell.prompt(),
            status: shell.status(),
            wishes: shell.take_wishes(),
        }
    }
}
