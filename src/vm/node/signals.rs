//! Signals and timers.

use super::{Cargo, Colour, Due, Mail, Node, Outbox, Timer, Token};
use crate::limits;
use crate::machine::{Fault, Pid, Signal, Tick};
use crate::source::Symbol;

/// A handler that waits sends the other signals back to the inbox. So from an inbox longer than
/// this they are taken one at a time, and not all made tokens after every handler.
const SHORT_INBOX: usize = 100;

impl Node {
    /// Queues a signal for a process here, or mails it to one that is elsewhere.
    pub(super) fn send(
        &mut self,
        pid: Pid,
        signal: Signal,
        now: Tick,
        outbox: &mut Outbox,
    ) -> Result<(), Fault> {
        let Some(process) = self.processes.get(pid) else {
            self.post(pid, Cargo::Signal(signal), now, outbox);
            return Ok(());
        };
        let queued = self.queues.length(process.vm.into());
        let unread = process
            .signals
            .as_ref()
            .map_or(0, |signals| signals.inbox.len());
        if queued.max(unread) >= limits::QUEUED_SIGNALS {
            let most = limits::QUEUED_SIGNALS;
            return Err(Fault::no_room(format!(
                "{most} signals are waiting already"
            )));
        }
        if process.is_travelling() {
            self.put_in_inbox(pid, signal);
        } else {
            let colour = Colour::Signal(signal);
            self.queues.add(
                process.vm,
                Token {
                    pid,
                    colour,
                    ready: now,
                },
            );
        }
        Ok(())
    }

    /// Like [`Node::send`], but with no sender to get a fault: a signal that fails is dropped.
    pub(super) fn deliver(&mut self, pid: Pid, signal: Signal, now: Tick, outbox: &mut Outbox) {
        if self.send(pid, signal, now, outbox).is_err() {
            self.counters.signals_dropped += 1;
        }
    }

    /// Leaves mail for the world to carry.
    pub(super) fn post(&self, pid: Pid, cargo: Cargo, now: Tick, outbox: &mut Outbox) {
        outbox.mail.push(Mail {
            from: self.position,
            posted: outbox.clock,
            sent: now,
            pid,
            cargo,
        });
    }

    fn put_in_inbox(&mut self, pid: Pid, signal: Signal) {
        if let Some(process) = self.processes.get_mut(pid) {
            process.signals_mut().inbox.push_back(signal);
        }
    }

    /// Turns the signals that had to wait into tokens, if a handler can start.
    pub(super) fn drain_inbox(&mut self, pid: Pid, ready: Tick) {
        let Some(process) = self.processes.get_mut(pid) else {
            return;
        };
        if process.is_held() || process.handler().is_some() {
            return;
        }
        let Some(signals) = &mut process.signals else {
            return;
        };
        if signals.inbox.len() > SHORT_INBOX {
            let colour = Colour::Inbox;
            return self.queues.add(process.vm, Token { pid, colour, ready });
        }
        for colour in signals.inbox.drain(..).map(Colour::Signal) {
            self.queues.add(process.vm, Token { pid, colour, ready });
        }
        if signals.timers.is_empty() {
            process.signals = None;
        }
    }

    /// Sets a process's timer for a signal, in place of any earlier one. `None` only removes it.
    pub(super) fn set_timer(&mut self, pid: Pid, signal: Symbol, due: Option<Tick>) {
        let ticket = self.ticket();
        let Some(process) = self.processes.get_mut(pid) else {
            return;
        };
        let armed = !process.is_travelling();
        let timers = &mut process.signals_mut().timers;
        if let Some(at) = timers.iter().position(|timer| timer.signal == signal) {
            let old = timers.remove(at);
            if armed {
                self.agenda.cancel(old.due, old.ticket);
            }
        }
        if let Some(due) = due {
            timers.push(Timer {
                signal,
                due,
                ticket,
            });
            if armed {
                self.agenda.add(due, ticket, Due::Timer(pid, signal));
            }
        }
    }
}
