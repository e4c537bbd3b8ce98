//! What a recording keeps of the screen: the page, the focus and the selection.

use basement_session::Shell;
use basement_session::recording::Look;
use basement_vm::machine::Pid;
use basement_vm::node::Position;
use strum::VariantArray;

use crate::layout::{Page, Pane};
use crate::screen::Screen;
use crate::selection::Selection;

/// A pane's name in a recording. If a pane is renamed, older recordings only lose its focus.
fn name_of(pane: Pane) -> String {
    match pane {
        Pane::Table(table) => format!("{table:?}"),
        other => format!("{other:?}"),
    }
}

impl Screen {
    /// What the screen is turned to, with what has been selected since `earlier`.
    pub(crate) fn look(&self, earlier: Option<Selection>) -> Look {
        let Selection { pid, node, .. } = self.selection;
        let earlier = earlier.unwrap_or(self.selection);
        Look {
            page: self.page.name().to_owned(),
            pane: name_of(self.focus),
            zoomed: self.is_zoomed,
            pid: (pid != earlier.pid).then_some(pid.0),
            node: (node != earlier.node && pid == earlier.pid).then_some((node.x, node.y)),
        }
    }

    pub(super) fn turn_to(&mut self, shell: &Shell<'_>, look: &Look) {
        let page = Page::VARIANTS.iter().find(|page| page.name() == look.page);
        self.page = page.copied().unwrap_or(self.page);
        if let Some(pid) = look.pid {
            self.selection.select(Pid(pid));
        }
        if let Some((x, y)) = look.node {
            self.selection.look_at(Position { y, x });
        }
        self.selection.update(&self.selection.view(shell, None));
        let panes = self.panes(shell).into_iter().map(|(pane, _)| pane);
        let mut panes = panes.chain([Pane::Console]);
        // On a smaller screen the page may lack that pane. The next frame then chooses one.
        let pane = panes.find(|&pane| name_of(pane) == look.pane);
        self.set_focus(pane.unwrap_or(self.last_pane));
        (self.is_zoomed, self.is_stale) = (look.zoomed, true);
    }
}
