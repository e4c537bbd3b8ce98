//! Prefetching: asking the processor to load memory shortly before it is needed.
//!
//! A large mesh does not fit the cache, and a node that runs one traveller would spend most of
//! that time waiting for memory. No result depends on anything here.
//!
//! Only the part of a [`Node`] that a traveller touches is fetched, since fetching all of it is
//! measurably slower. That is why the fields of `Node` and [`Agenda`] have a fixed order.

use std::mem::offset_of;
use std::ops::Range;
use std::ptr;

use super::{Agenda, Due, Node, Process, SharedNode};
use crate::machine::{Agent, Pid, Tick};

const CACHE_LINE: usize = 64;

/// The offset of an `Arc`'s reference count, which lies just before its contents.
const REFERENCE_COUNT: isize = -(size_of::<usize>() as isize);
const ROW: Range<isize> = REFERENCE_COUNT..size_of::<Process>() as isize;
/// The bytes of a node that [`Node::receive`] uses. The agenda's last places are seldom filled.
const TO_RECEIVE: Range<isize> =
    REFERENCE_COUNT..(offset_of!(Node, agenda) + size_of::<Agenda>() / 2) as isize;
/// The further bytes that it uses to give the traveller a turn.
const TO_RUN: Range<isize> = offset_of!(Node, vms) as isize..offset_of!(Node, parked) as isize;

/// Fetches a range of bytes, given as offsets from `start`.
fn prefetch_bytes<T: ?Sized>(start: &T, bytes: Range<isize>) {
    let start = ptr::from_ref(start).cast::<u8>();
    let fetch = |offset| branches::prefetch_read_data::<u8, 0>(start.wrapping_offset(offset));
    let last = bytes.end - 1;
    (bytes.start..last).step_by(CACHE_LINE).for_each(fetch);
    fetch(last);
}

pub(super) fn prefetch<T>(value: &T) {
    prefetch_bytes(value, 0..size_of::<T>() as isize);
}

/// Fetches for the nodes that are about to run up to `horizon`. `upcoming` holds their
/// indices, and begins with that of the node which runs now.
///
/// A node points to its rows, a row to its program, and a program to its saved stacks. Each
/// address is known only when the link before it has been loaded. So this is a pipeline: the
/// nearer a node's turn, the further its chain is followed.
pub(crate) fn prefetch_upcoming(nodes: &[SharedNode], upcoming: &[usize], horizon: Tick) {
    let &[_, first, second, third, _, fifth, ..] = upcoming else {
        return;
    };
    prefetch_bytes(&*nodes[fifth], TO_RECEIVE);
    prefetch_bytes(&*nodes[fifth], TO_RUN);

    let Node { vms, next_vm, .. } = &*nodes[third];
    if let Some(vm) = vms.get(*next_vm).or(vms.first()) {
        prefetch(vm);
    }
    nodes[third].for_next_processes(horizon, |process| prefetch_bytes(process, ROW));

    nodes[second].for_next_processes(horizon, |process| {
        if let Some(program) = process.program.as_deref() {
            prefetch_bytes(program, 0..size_of::<Agent>() as isize);
        }
    });

    nodes[first].for_next_processes(horizon, |process| {
        if let Some(program) = process.program.as_deref() {
            program.prefetch();
        }
    });
}

/// Fetches what [`Node::receive`] needs.
pub(crate) fn prefetch_arrival(node: &Node, traveller: &Process) {
    prefetch_bytes(node, TO_RECEIVE);
    prefetch_bytes(traveller, ROW);
}

impl Node {
    /// Visits the processes that will run before `horizon`, as far as the node's own bytes tell.
    fn for_next_processes(&self, horizon: Tick, visit: impl Fn(&Process)) {
        let visit = |pid: Pid| self.processes.get(pid).into_iter().for_each(&visit);
        for due in self.agenda.soon(horizon) {
            if let Due::Arrival(pid)
            | Due::Timeout(pid, _)
            | Due::Timer(pid, _)
            | Due::Signal(pid, _) = *due
            {
                visit(pid);
            }
        }
        if let Some(token) = self.queues.only() {
            visit(token.pid);
        }
    }
}
