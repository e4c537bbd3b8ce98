//! Which process and which node the panes are about.

use basement_session::Shell;
use basement_session::views::screen::{Before, Sight, Status};
use basement_vm::machine::Pid;
use basement_vm::node::Position;

#[derive(Clone, Copy, Debug)]
pub struct Selection {
    pub pid: Pid,
    pub node: Position,
    /// Whether the node is wherever the process is.
    follows: bool,
    /// Whether the prompt is selected only because there is nothing else.
    is_vacant: bool,
    /// Where the prompt was when it was last looked at.
    prompt: (Position, Option<Pid>),
}

impl Selection {
    pub fn new(status: &Status) -> Selection {
        Selection {
            pid: Pid::PROMPT,
            node: status.here,
            follows: true,
            is_vacant: true,
            prompt: (status.here, None),
        }
    }

    pub fn sight<'a>(&self, shell: &'a Shell<'a>, before: Option<&'a Before>) -> Sight<'a> {
        Sight::new(shell, self.pid, self.node, before)
    }

    pub fn select(&mut self, pid: Pid) {
        (self.pid, self.follows, self.is_vacant) = (pid, true, false);
    }

    pub fn look_at(&mut self, node: Position) {
        (self.node, self.follows) = (node, false);
    }

    /// Goes along with `attach` and `visit`, and with a process that moves or ends.
    pub fn update(&mut self, sight: &Sight<'_>) {
        let Status { here, attached, .. } = sight.status();
        match (
            attached,
            std::mem::replace(&mut self.prompt, (here, attached)),
        ) {
            (Some(pid), (_, earlier)) if earlier != attached => self.select(pid),
            (None, (earlier, None)) if earlier != here => self.look_at(here),
            _ => {}
        }
        if self.is_vacant || sight.whereabouts(self.pid).is_none() {
            let next = sight.likeliest_process();
            self.follows |= self.is_vacant && next.is_some();
            (self.pid, self.is_vacant) = (next.unwrap_or(Pid::PROMPT), next.is_none());
        }
        let (width, height) = sight.mesh_size();
        if self.follows || self.node.x >= width || self.node.y >= height {
            self.node = sight.whereabouts(self.pid).unwrap_or(here);
        }
    }
}
