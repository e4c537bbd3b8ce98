//! The process table, and one node's queues, tuples and waiters.

use basement_vm::machine::{Access, Pattern, Pid};
use basement_vm::node::{Awaited, Colour, Node, Stored, Strand, Token};

use super::{Field, Key, Row, Subject, TokenKind, Tone, View};
use crate::views::{ProcessRow, tokens};

/// The tuples that are listed, oldest first.
pub const TUPLES_LISTED: usize = 200_000;

/// The tokens of a queue that are named: more than the widest screen has room for.
const TOKENS_NAMED: usize = 64;

/// The length of the bar that shows how much of a mark's life is left.
const GAUGE: u128 = 4;

impl View<'_> {
    pub(super) fn pids(&self) -> Vec<Pid> {
        let mut pids = self.world.pids();
        pids.insert(0, Pid::PROMPT);
        pids
    }

    pub(super) fn process_row(&self, pid: Pid) -> Option<Row> {
        let fields = if pid == Pid::PROMPT {
            let here = self.shell.here();
            vec![
                Field::plain(pid),
                Field::faint("(prompt)"),
                Field::default(),
                Field::plain(here),
            ]
        } else {
            let row = ProcessRow::of(self.world, pid)?;
            let [
                id,
                parent,
                class,
                state,
                node,
                pos,
                vm,
                ip,
                activity,
                awaits,
            ] = row.cells();
            let first = [
                Field::plain(id),
                Field::new(class, Tone::Class(row.class)),
                Field::new(state, Tone::Condition(row.condition)),
            ];
            let rest = [node, activity, awaits, vm, parent, pos, ip].map(Field::plain);
            first.into_iter().chain(rest).collect()
        };
        Some(Row {
            subject: Some(Subject::Process(pid)),
            ..Row::new(pid.0, fields)
        })
    }

    pub(super) fn queues(&self) -> Vec<Row> {
        let vms = |node: &Node| (0..node.vms.len()).map(|vm| self.queue(node, vm)).collect();
        self.node().map(vms).unwrap_or_default()
    }

    fn queue(&self, node: &Node, index: usize) -> Row {
        let vm = &node.vms[index];
        let running = node.turn.filter(|turn| usize::from(turn.vm) == index);
        let running = running.map(|turn| turn.pid);
        let queued: Vec<&Token> = tokens(node, index).take(TOKENS_NAMED).collect();
        let length = match queued.len() {
            TOKENS_NAMED => node.queues.length(index),
            length => length,
        };
        let piece =
            |kind: TokenKind, text: String| (format!("{}{text} ", kind.shape()), Tone::Token(kind));
        let pieces = queued.iter().map(|token| match token.colour {
            Colour::Process => piece(TokenKind::Process, token.pid.to_string()),
            Colour::Wake => piece(TokenKind::Wake, token.pid.to_string()),
            Colour::Inbox => piece(TokenKind::Signal, format!("{}:inbox", token.pid)),
            Colour::Signal(signal) => {
                let name = self.world.library.symbols.show(signal.name.0);
                piece(TokenKind::Signal, format!("{}:{name}", token.pid))
            }
        });
        let on_vm = running.map(|pid| piece(TokenKind::Running, pid.to_string()));
        let fields = [
            Field::plain(index),
            Field::faint(vm.clock),
            Field::plain(length),
            Field {
                pieces: on_vm.into_iter().chain(pieces).collect(),
                changed: false,
            },
        ];
        let first = running.or(queued.first().map(|token| token.pid));
        Row {
            subject: first.map(Subject::Process),
            ..Row::new(index as i64, fields)
        }
    }

    /// How many tuples the node has, listed or not.
    pub fn tuple_count(&self) -> usize {
        self.node().map_or(0, |node| node.tuples.len())
    }

    pub(super) fn tuples(&self) -> Vec<Stored> {
        let tuples = self.node().into_iter().flat_map(|node| node.tuples.iter());
        tuples.take(TUPLES_LISTED).cloned().collect()
    }

    pub(super) fn tuple_row(&self, tuple: &Stored) -> Row {
        let life = tuple.expires.map(|end| {
            let left = end.saturating_sub(self.world.now);
            let whole = end.saturating_sub(tuple.written).max(left).max(1);
            let full = (u128::from(left) * GAUGE).div_ceil(whole.into());
            let gauge = (0..GAUGE).map(|at| if at < full { '■' } else { '□' });
            format!("{left} {}", gauge.collect::<String>())
        });
        let fields = [
            Field::plain(self.world.library.show_tuple(&tuple.fields, tuple.class)),
            life.map_or_else(|| Field::faint("∞"), Field::plain),
            Field::faint(tuple.writer),
            Field::faint(tuple.written),
        ];
        let mut row = Row::new(tuple.ticket as i64, fields);
        let earlier = self.past().and_then(|past| past.node());
        if earlier.is_some_and(|node| tuple.ticket >= node.next_ticket) {
            row.compare(None);
        }
        row.subject = Some(Subject::Tuple(self.key_of(tuple)));
        row
    }

    pub(super) fn key_of(&self, tuple: &Stored) -> Key {
        let name = self.world.library.key_name(tuple.fields[0], tuple.class);
        Key {
            arity: tuple.fields.len(),
            value: tuple.fields[0],
            name: name.cloned(),
        }
    }

    pub(super) fn waiters(&self) -> Vec<(Pid, Pattern)> {
        let waiters = self.node().into_iter().flat_map(|node| node.waiters.all());
        waiters
            .map(|(waiter, pattern)| (waiter.pid, pattern.clone()))
            .collect()
    }

    pub(super) fn waiter_row(&self, pid: Pid, pattern: &Pattern) -> Option<Row> {
        let node = self.node()?;
        let process = node.processes.get(pid);
        let strands = match process {
            Some(process) => [process.handler(), Some(&process.main)],
            None => [Some(&node.visitor).filter(|_| pid == Pid::PROMPT), None],
        };
        let (verb, until) = strands.into_iter().flatten().find_map(|strand| {
            let Strand::Waiting(wait) = strand else {
                return None;
            };
            let verb = match &wait.what {
                Awaited::Tuple(awaited, Access::Take) if awaited == pattern => "in",
                Awaited::Tuple(awaited, Access::Read) if awaited == pattern => "rd",
                Awaited::Change { patterns, .. } if patterns.contains(pattern) => "on",
                _ => return None,
            };
            Some((verb, wait.until))
        })?;
        let class = process.map(|process| process.class);
        let pattern = self.world.library.show_pattern(pattern, class);
        let fields = [
            Field::plain(pid),
            Field::plain(format!("{verb} {pattern}")),
            until.map_or_else(|| Field::faint("∞"), Field::plain),
        ];
        Some(Row {
            subject: Some(Subject::Process(pid)),
            ..Row::new(pid.0, fields)
        })
    }
}
