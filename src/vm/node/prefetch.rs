//! Asking for a node's memory shortly before it is needed. No result depends on it.

use std::mem::offset_of;
use std::ops::Range;
use std::ptr;

use super::{Agenda, Due, Node, Process};
use crate::machine::{Agent, Pid, Tick};

const CACHE_LINE: usize = 64;
/// The count of an `Arc` lies just before what it holds.
const COUNT: isize = -(size_of::<usize>() as isize);
const ROW: Range<isize> = COUNT..size_of::<Process>() as isize;
/// The part of a node that takes in a traveller. The agenda's last places are seldom in use.
const DOOR: Range<isize> = COUNT..(offset_of!(Node, agenda) + size_of::<Agenda>() / 2) as isize;
/// The rest of what it needs to run one.
const WORKSHOP: Range<isize> = offset_of!(Node, vms) as isize..offset_of!(Node, parked) as isize;

/// How many pointers away from a node something lies. Its address is known only once
/// the depth before it has come, so they are asked for one after another.
#[derive(Clone, Copy)]
pub enum Depth {
    Node,
    /// The next VM, and the rows of the processes that are to run.
    Row,
    Program,
    /// What those programs have put aside.
    Stacks,
}

/// Asks for some of the bytes that are counted from `start`.
#[inline(always)]
fn prefetch_bytes<T: ?Sized>(start: &T, bytes: Range<isize>) {
    let ask = |offset| {
        branches::prefetch_read_data::<u8, 0>(
            ptr::from_ref(start).cast::<u8>().wrapping_offset(offset),
        )
    };
    let last = bytes.end - 1;
    (bytes.start..last).step_by(CACHE_LINE).for_each(ask);
    ask(last);
}

#[inline(always)]
pub(super) fn prefetch<T>(value: &T) {
    prefetch_bytes(value, 0..size_of::<T>() as isize);
}

impl Node {
    /// Asks for part of what the node needs in order to run up to a tick.
    #[inline(always)]
    pub fn prefetch(&self, depth: Depth, horizon: Tick) {
        match depth {
            Depth::Node => {
                prefetch_bytes(self, DOOR);
                return prefetch_bytes(self, WORKSHOP);
            }
            Depth::Row => self
                .vms
                .get(self.next_vm)
                .or(self.vms.first())
                .into_iter()
                .for_each(prefetch),
            Depth::Program | Depth::Stacks => {}
        }
        for due in self.agenda.soon(horizon) {
            if let Due::Arrival(pid)
            | Due::Timeout(pid, _)
            | Due::Timer(pid, _)
            | Due::Signal(pid, _) = *due
            {
                self.prefetch_process(pid, depth);
            }
        }
        if let Some(token) = self.queues.lone() {
            self.prefetch_process(token.pid, depth);
        }
    }

    #[inline(always)]
    fn prefetch_process(&self, pid: Pid, depth: Depth) -> Option<()> {
        let process = self.processes.get(pid)?;
        match depth {
            Depth::Node | Depth::Row => prefetch_bytes(process, ROW),
            Depth::Program => {
                prefetch_bytes(process.program.as_deref()?, 0..size_of::<Agent>() as isize)
            }
            Depth::Stacks => process.program.as_deref()?.prefetch(),
        }
        Some(())
    }

    /// Asks for what [`Node::receive`] needs.
    #[inline(always)]
    pub fn prefetch_for(&self, traveller: &Process) {
        prefetch_bytes(self, DOOR);
        prefetch_bytes(traveller, ROW);
    }
}
