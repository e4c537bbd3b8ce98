//! The host's end of a visit.

use basement_hosting::GuestFrontEnd;
use basement_session::{Shell, State};

use super::messages::{self, GuestMessage, PromptInput, PromptUpdate};
use super::output::WireOutput;
use super::screen::HostedScreen;
use crate::terminal::evaluator::Evaluator;

/// With so many bytes of output not fetched yet, the guest's running word is held up, and
/// further output is dropped.
const BACKLOG_BYTES: usize = 1 << 20;

#[derive(Default)]
struct HostedPrompt {
    output: Vec<WireOutput>,
    backlog: usize,
    /// Present while the guest shows the screen, and not the plain prompt.
    screen: Option<HostedScreen>,
}

/// Makes what serves one guest.
pub fn guest_front_end() -> Box<dyn GuestFrontEnd> {
    Box::<HostedPrompt>::default()
}

impl GuestFrontEnd for HostedPrompt {
    fn work(&mut self, shell: &mut Shell<'_>) {
        if let Some(screen) = &mut self.screen {
            return screen.work(shell);
        }
        let has_room = self.backlog < BACKLOG_BYTES;
        if has_room || shell.state() != State::Busy {
            shell.advance();
        }
        for output in shell
            .take_output()
            .into_iter()
            .filter(|_| has_room)
            .map(WireOutput::from)
        {
            self.backlog += output.bytes();
            self.output.push(output);
        }
    }

    fn answer(&mut self, shell: &mut Shell<'_>, request: &str) -> Option<String> {
        if request.is_empty() {
            return Some(String::new());
        }
        Some(match messages::decode(request)? {
            GuestMessage::Prompt(inputs) => messages::encode(&self.update_prompt(shell, inputs)),
            GuestMessage::Ask(query) => messages::encode(&shell.answer(query)),
            GuestMessage::Screen(input) => {
                let screen = self
                    .screen
                    .get_or_insert_with(|| HostedScreen::new(shell, input.has_colour));
                messages::encode(&screen.update(shell, input))
            }
            GuestMessage::Leave => return None,
        })
    }
}

impl HostedPrompt {
    fn update_prompt(&mut self, shell: &mut Shell<'_>, inputs: Vec<PromptInput>) -> PromptUpdate {
        self.screen = None;
        for input in inputs {
            match input {
                PromptInput::Type(text) => shell.type_in(&text),
                PromptInput::Interrupt => shell.interrupt(),
                PromptInput::DiscardUnread => shell.discard_unread(),
            }
        }
        self.work(shell);
        self.backlog = 0;
        PromptUpdate {
            output: std::mem::take(&mut self.output),
            state: shell.state().into(),
            has_failed: std::mem::take(&mut shell.prompt.has_failed),
            prompt: shell.prompt(),
            status: shell.status(),
            requests: shell.take_requests(),
        }
    }
}
