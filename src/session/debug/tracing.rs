//! The lines of a trace.

use basement_vm::machine::{Kind, Pid, Tick};
use basement_vm::node::Traffic;
use basement_vm::world::World;

use super::monitor::{Before, is_on_vm};
use super::{Detail, monitor};
use crate::views::ProcessRow;
use crate::{Prompt, Shell, views};

pub(super) fn trace_of(prompt: &Prompt, pid: Pid) -> Option<Detail> {
    let traces = &prompt.debugger.traces;
    traces.get(&Some(pid)).or(traces.get(&None)).copied()
}

/// The tick that a process's token has reached, or else the world's.
fn tick_of(world: &World, pid: Pid) -> Tick {
    let turn = world.locate(pid).and_then(|node| node.turn);
    turn.filter(|turn| turn.pid == pid)
        .map_or(world.now, |turn| turn.start + turn.used)
}

fn trace_line(shell: &mut Shell<'_>, before: &Before, text: &str) {
    let line = format!(
        "{:>8}  {} {}  {text}",
        tick_of(shell.world(), before.pid),
        before.class,
        before.pid
    );
    shell.say(line);
}

pub(super) fn trace_instruction(shell: &mut Shell<'_>, before: &Before) {
    if trace_of(shell.prompt, before.pid) == Some(Detail::Instructions)
        && let Some(view) = views::stacks(shell, before.pid)
    {
        let mut rows = view.panels.iter().flat_map(|panel| &panel.rows);
        let line = match (&view.next, rows.find(|row| row.lit)) {
            (Some(next), _) => {
                format!("  {next:<40} <{}> {}", view.data.len(), view.data.join(" "))
            }
            (None, Some(row)) => format!("  {}", row.text),
            (None, None) => format!("  {}", view.heading),
        };
        trace_line(shell, before, line.trim_end());
    }
}

pub(super) fn trace_step(shell: &mut Shell<'_>, before: &Before, traffic: &[Traffic]) {
    if trace_of(shell.prompt, before.pid).is_none() {
        return;
    }
    for event in traffic {
        let tuple = shell
            .world()
            .library
            .show_tuple(&event.tuple.fields, event.tuple.class);
        trace_line(
            shell,
            before,
            &format!(
                "  {} {tuple}",
                if event.stored { "writes" } else { "takes" }
            ),
        );
    }
    if let Some((word, Kind::Activity | Kind::Handler(_))) = monitor::monitor(shell).entered(before)
    {
        trace_line(shell, before, &word);
    }
    if before.on_vm && !is_on_vm(shell.world(), before.pid) {
        match ProcessRow::of(shell.world(), before.pid) {
            None => trace_line(shell, before, "  ends"),
            Some(row) if row.awaits.is_empty() => {}
            Some(row) => trace_line(
                shell,
                before,
                &format!("  {}: {}", row.condition.name(), row.awaits),
            ),
        }
    }
}
