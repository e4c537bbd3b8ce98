//! The lines of a trace.

use basement_vm::machine::{Kind, Pid, Tick};
use basement_vm::node::Traffic;

use super::Detail;
use super::sentry::{Before, is_on_vm};
use crate::Session;
use crate::views::ProcessRow;

impl Session {
    pub(super) fn trace_of(&self, pid: Pid) -> Option<Detail> {
        let traces = &self.debugger.traces;
        traces.get(&Some(pid)).or(traces.get(&None)).copied()
    }

    /// The tick that a process's token has reached, or else the world's.
    fn tick_of(&self, pid: Pid) -> Tick {
        let turn = self.world().locate(pid).and_then(|node| node.turn);
        turn.filter(|turn| turn.pid == pid)
            .map_or(self.now(), |turn| turn.start + turn.used)
    }

    fn trace_line(&mut self, before: &Before, text: &str) {
        let line = format!(
            "{:>8}  {} {}  {text}",
            self.tick_of(before.pid),
            before.class,
            before.pid
        );
        self.say(line);
    }

    pub(super) fn trace_instruction(&mut self, before: &Before) {
        if self.trace_of(before.pid) == Some(Detail::Instructions)
            && let Some(view) = self.stacks(before.pid)
        {
            let mut rows = view.panels.iter().flat_map(|panel| &panel.rows);
            let line = match (&view.next, rows.find(|row| row.lit)) {
                (Some(next), _) => {
                    format!("  {next:<40} <{}> {}", view.data.len(), view.data.join(" "))
                }
                (None, Some(row)) => format!("  {}", row.text),
                (None, None) => format!("  {}", view.heading),
            };
            self.trace_line(before, line.trim_end());
        }
    }

    pub(super) fn trace_step(&mut self, before: &Before, traffic: &[Traffic]) {
        if self.trace_of(before.pid).is_none() {
            return;
        }
        for event in traffic {
            let tuple = self
                .world()
                .library
                .show_tuple(&event.tuple.fields, event.tuple.class);
            self.trace_line(
                before,
                &format!(
                    "  {} {tuple}",
                    if event.stored { "writes" } else { "takes" }
                ),
            );
        }
        if let Some((word, Kind::Activity | Kind::Handler(_))) = self.sentry().entered(before) {
            self.trace_line(before, &word);
        }
        if before.on_vm && !is_on_vm(self.world(), before.pid) {
            match ProcessRow::of(self.world(), before.pid) {
                None => self.trace_line(before, "  ends"),
                Some(row) if row.awaits.is_empty() => {}
                Some(row) => self.trace_line(
                    before,
                    &format!("  {}: {}", row.condition.name(), row.awaits),
                ),
            }
        }
    }
}
