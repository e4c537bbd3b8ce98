//! Which process and which node the panes are about.

use basement_session::Shell;
use basement_session::views::screen::{Baseline, Status, View};
use basement_vm::machine::Pid;
use basement_vm::node::Position;

#[derive(Clone, Copy, Debug)]
pub struct Selection {
    pub pid: Pid,
    pub node: Position,
    /// Whether the node is wherever the process is.
    follows: bool,
    /// Whether the prompt is selected only because there is nothing else.
    is_placeholder: bool,
    /// The prompt's node and attached agent at the last update.
    prompt: (Position, Option<Pid>),
}

impl Selection {
    pub fn new(status: &Status) -> Selection {
        Selection {
            pid: Pid::PROMPT,
            node: status.here,
            follows: true,
            is_placeholder: true,
            prompt: (status.here, None),
        }
    }

    pub fn view<'a>(&self, shell: &'a Shell<'a>, baseline: Option<&'a Baseline>) -> View<'a> {
        View::new(shell, self.pid, self.node, baseline)
    }

    pub fn select(&mut self, pid: Pid) {
        (self.pid, self.follows, self.is_placeholder) = (pid, true, false);
    }

    pub fn look_at(&mut self, node: Position) {
        (self.node, self.follows) = (node, false);
    }

    /// Follows `attach` and `visit`, and a process that moves or ends.
    pub fn update(&mut self, view: &View<'_>) {
        let Status { here, attached, .. } = view.status();
        match (
            attached,
            std::mem::replace(&mut self.prompt, (here, attached)),
        ) {
            (Some(pid), (_, earlier)) if earlier != attached => self.select(pid),
            (None, (earlier, None)) if earlier != here => self.look_at(here),
            _ => {}
        }
        if self.is_placeholder || view.whereabouts(self.pid).is_none() {
            let next = view.likeliest_process();
            self.follows |= self.is_placeholder && next.is_some();
            (self.pid, self.is_placeholder) = (next.unwrap_or(Pid::PROMPT), next.is_none());
        }
        let (width, height) = view.mesh_size();
        if self.follows || self.node.x >= width || self.node.y >= height {
            self.node = view.whereabouts(self.pid).unwrap_or(here);
        }
    }
}
