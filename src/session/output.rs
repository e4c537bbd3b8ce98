//! What a prompt has to show, and how the world's events become that.

use std::collections::BTreeMap;
use std::sync::Arc;

use basement_vm::machine::Pid;
use basement_vm::node::{Event, EventKind};
use basement_vm::source::{Report, printable};

use crate::{Shell, faults, notices};

/// Something for a front end to show.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Output {
    /// What the prompt's own words have printed, byte for byte.
    Text(Vec<u8>),
    /// What an agent has printed. It has no control characters but newline and
    /// tab, and need not be a whole line.
    Agent {
        /// The id of the process, in whatever notation.
        pid: i64,
        /// The name of its class, script, model or goal.
        class: Arc<str>,
        /// What it has printed.
        text: String,
    },
    /// An error, hint or notice. It is no part of any program's output.
    Report(Box<Report>),
}

#[derive(Debug, Default)]
pub struct OutputQueue {
    queue: Vec<Output>,
    /// The first bytes of a character that an agent has not finished printing.
    split_characters: BTreeMap<Pid, Vec<u8>>,
    /// Whether the last thing printed left a line open.
    pub(crate) mid_line: bool,
    /// A hash of what has been printed, by which a replay is compared with its recording.
    pub(crate) digest: u32,
}

impl OutputQueue {
    pub fn take(&mut self) -> Vec<Output> {
        std::mem::take(&mut self.queue)
    }

    pub fn print(&mut self, bytes: &[u8]) {
        let Some(&last) = bytes.last() else { return };
        self.mid_line = last != b'\n';
        self.add_to_digest(bytes);
        match self.queue.last_mut() {
            Some(Output::Text(text)) => text.extend(bytes),
            _ => self.queue.push(Output::Text(bytes.to_vec())),
        }
    }

    /// Prints whole lines, beginning on a fresh one.
    pub fn print_lines(&mut self, lines: &str) {
        if !lines.is_empty() {
            let fresh = if self.mid_line { "\n" } else { "" };
            self.print(format!("{fresh}{lines}\n").as_bytes());
        }
    }

    pub fn report(&mut self, report: Report) {
        self.queue.push(Output::Report(Box::new(report)));
    }

    /// Puts back the results of two calls of [`OutputQueue::take`], in their order.
    pub fn restore(&mut self, earlier: Vec<Output>, later: Vec<Output>) {
        self.queue = earlier;
        for output in later {
            match (self.queue.last_mut(), output) {
                (Some(Output::Text(text)), Output::Text(more)) => text.extend(more),
                (_, output) => self.queue.push(output),
            }
        }
    }

    pub fn extend(&mut self, outputs: impl IntoIterator<Item = Output>) {
        self.queue.extend(outputs);
    }

    /// A front end ends the line itself before it shows a prompt.
    pub fn assume_fresh_line(&mut self) {
        self.mid_line = false;
    }

    /// Recordings hold its results, so it never changes. It is FNV-1a from zero.
    fn add_to_digest(&mut self, bytes: &[u8]) {
        let mix = |digest: u32, &byte| (digest ^ u32::from(byte)).wrapping_mul(0x0100_0193);
        self.digest = bytes.iter().fold(self.digest, mix);
    }

    fn print_for(&mut self, pid: Pid, class: Arc<str>, printed: &[u8], is_inline: bool) {
        self.add_to_digest(printed);
        let mut bytes = self.split_characters.remove(&pid).unwrap_or_default();
        bytes.extend(printed);
        let tail = bytes
            .utf8_chunks()
            .last()
            .map_or(&[][..], |chunk| chunk.invalid());
        if str::from_utf8(tail).is_err_and(|error| error.error_len().is_none()) {
            let unfinished = bytes.split_off(bytes.len() - tail.len());
            self.split_characters.insert(pid, unfinished);
        }
        let text = printable(&String::from_utf8_lossy(&bytes)).into_owned();
        if is_inline && !text.is_empty() {
            self.mid_line = !text.ends_with('\n');
        }
        match self.queue.last_mut() {
            Some(Output::Agent {
                pid: last,
                text: earlier,
                ..
            }) if *last == pid.0 => *earlier += &text,
            _ => self.queue.push(Output::Agent {
                pid: pid.0,
                class,
                text,
            }),
        }
    }
}

/// Turns what has happened in the world into output.
pub fn collect_events(shell: &mut Shell<'_>) {
    for Event {
        node,
        pid,
        class,
        what,
        ..
    } in shell.runtime.timeline.take_events()
    {
        match what {
            EventKind::Printed(bytes) => {
                let output = &mut shell.prompt.output;
                output.print_for(pid, class, &bytes, !shell.prompt.is_live)
            }
            EventKind::Remarked(message) => shell.notice(format!("{class} {pid}: {message}")),
            EventKind::Faulted { fault, callers } => {
                shell.prompt.faults.record(pid, class, node, fault, callers)
            }
            EventKind::Leftovers { word, end, cells } => {
                faults::hint_leftovers(shell.prompt, &word, end, cells)
            }
            EventKind::Undelivered(signal) => {
                notices::note_undelivered(shell.prompt, shell.runtime.world(), pid, signal)
            }
            EventKind::NoRoom => {
                shell.notice(format!(
                    "{class} {pid} has reached node {node}, and waits there for room on a VM"
                ));
            }
        }
    }
}
