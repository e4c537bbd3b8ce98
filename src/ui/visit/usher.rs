//! The host's end of a visit.

use basement_session::cluster::Usher;
use basement_session::{Session, State};

use super::said::Said;
use super::talk::{self, Act, Glimpse, Step};
use crate::ui::partner::Partner;
use crate::ui::tui::remote::Studio;

/// With so much output waiting, the guest's words wait too, and what others say is dropped.
const BACKLOG_BYTES: usize = 1 << 20;

#[derive(Default)]
struct Attendant {
    said: Vec<Said>,
    backlog: usize,
    /// There is one while the guest has the screen.
    studio: Option<Studio>,
}

pub fn usher() -> Box<dyn Usher> {
    Box::<Attendant>::default()
}

impl Usher for Attendant {
    fn work(&mut self, session: &mut Session) {
        if let Some(studio) = &mut self.studio {
            return studio.work(session);
        }
        let has_room = self.backlog < BACKLOG_BYTES;
        if has_room || session.state() != State::Busy {
            session.advance();
        }
        for said in session
            .take_output()
            .into_iter()
            .filter(|_| has_room)
            .map(Said::from)
        {
            self.backlog += said.bytes();
            self.said.push(said);
        }
    }

    fn answer(&mut self, session: &mut Session, request: &str) -> Option<String> {
        if request.is_empty() {
            return Some(String::new());
        }
        Some(match talk::read(request)? {
            Step::Prompt(acts) => talk::spell(&self.glimpse(session, acts)),
            Step::Ask(query) => talk::spell(&session.answer(query)),
            Step::Screen(glance) => {
                let studio = self
                    .studio
                    .get_or_insert_with(|| Studio::new(session, glance.has_colour));
                talk::spell(&studio.picture(session, glance))
            }
            Step::Leave => return None,
        })
    }
}

impl Attendant {
    fn glimpse(&mut self, session: &mut Session, acts: Vec<Act>) -> Glimpse {
        self.studio = None;
        for act in acts {
            match act {
                Act::Type(text) => session.type_in(&text),
                Act::Interrupt => session.interrupt(),
                Act::DiscardUnread => session.discard_unread(),
            }
        }
        self.work(session);
        self.backlog = 0;
        Glimpse {
            said: std::mem::take(&mut self.said),
            stand: session.state().into(),
            has_failed: std::mem::take(&mut session.has_failed),
            prompt: session.prompt(),
            status: session.status(),
            wishes: session.take_wishes(),
        }
    }
}
