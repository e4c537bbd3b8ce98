//! Going back, and keeping what lay ahead until something new is done.
//!
//! ```text
//! log and snapshots   S======+====S===+==>        before
//!                     S======+==>                 after going back
//!                                ==S===+==>       the future, to be joined on again
//! ```

use std::collections::VecDeque;
use std::sync::Arc;

use super::{Entry, Moment, Replay, Snapshot, Timeline, moment_of};
use crate::machine::{Fault, Library};
use crate::node::Strand;
use crate::world::World;
use crate::world::edits::{Defines, DismissPrompt, RestoreLibrary};

/// What going back has cut off.
pub(super) struct Future {
    /// Where it was cut. The timeline has made a few edits of its own since, up to `valid_at`.
    cut: Moment,
    pub valid_at: Moment,
    snapshots: VecDeque<Snapshot>,
    log: VecDeque<Entry>,
    /// Its last moment.
    world: World,
    edits: u64,
}

impl Timeline {
    /// The moment that [`Timeline::rejoin`] would lead to.
    pub fn furthest(&self) -> Option<Moment> {
        let future = self.future.as_ref()?;
        Some(moment_of(&future.world, future.edits))
    }

    /// Makes a replayed moment the present, with the library as it is now and no prompt waiting.
    /// Returns how many definitions in processes have been undone.
    pub fn go_back(&mut self, replay: Replay) -> Result<usize, Fault> {
        if replay.era != self.era {
            return Err(self.out_of_reach());
        }
        let cut = replay.moment();
        let undone_before = self.future.as_ref().map_or(self.edits, |it| it.cut.edits);
        if cut.edits > undone_before {
            // Only the edits that going back has made lie between there and here.
            return Ok(0);
        }
        self.rejoin();
        self.era += 1;
        let (snapshots, log) = self.cut_off(cut);
        let world = std::mem::replace(&mut self.world, replay.world);
        let edits = std::mem::replace(&mut self.edits, replay.edits);

        self.restore_library(&world.library, &log);
        let nodes = self.world.mesh.nodes.iter();
        let visited = nodes.filter(|node| node.visitor != Strand::Ready);
        for position in visited.map(|node| node.position).collect::<Vec<_>>() {
            self.edit(DismissPrompt(position));
        }
        let undone = log.iter().take_while(|it| it.at.edits < undone_before);
        let lost = undone.filter(|it| it.edit.defines() == Defines::InProcess);
        let lost = lost.count();
        if moment_of(&world, edits) != cut {
            self.future = Some(Box::new(Future {
                cut,
                valid_at: self.moment(),
                snapshots,
                log,
                world,
                edits,
            }));
        }
        Ok(lost)
    }

    /// Undoes all going back since something new was last done.
    pub fn rejoin(&mut self) {
        let Some(future) = self.future.take() else {
            return;
        };
        self.era += 1;
        self.cut_off(future.cut);
        (self.world, self.edits) = (future.world, future.edits);
        if self.snapshots.is_empty() {
            // The budget has been lowered, and the past is gone.
            return self.forget();
        }
        self.log_bytes += future.log.iter().map(Entry::bytes).sum::<usize>();
        self.log.extend(future.log);
        let joint = self.snapshots.len();
        self.snapshots.extend(future.snapshots);
        self.weigh_before(joint);
        self.next_snapshot = self.snapshots.back().map_or(0, |newest| newest.next);
    }

    /// Removes the snapshots and edits that came after a moment.
    fn cut_off(&mut self, cut: Moment) -> (VecDeque<Snapshot>, VecDeque<Entry>) {
        let kept = self.snapshots.partition_point(|it| it.at <= cut);
        let snapshots = self.snapshots.split_off(kept);
        self.weigh_before(kept);
        self.next_snapshot = self.snapshots.back().map_or(0, |newest| newest.next);
        let kept = self.log.partition_point(|it| it.at.edits < cut.edits);
        let log = self.log.split_off(kept);
        self.log_bytes -= log.iter().map(Entry::bytes).sum::<usize>();
        (snapshots, log)
    }

    /// Makes those of the `undone` edits again that changed the library. If one of them did more
    /// than define, the whole `library` that they led to has to be logged instead.
    fn restore_library(&mut self, library: &Arc<Library>, undone: &VecDeque<Entry>) {
        let changes = undone.iter().filter(|entry| entry.changes_library);
        if changes
            .clone()
            .any(|it| it.edit.defines() != Defines::InLibrary)
        {
            return self.edit(RestoreLibrary(library.clone()));
        }
        for entry in changes {
            let before = self.begin_edit();
            entry.edit.redo(&mut self.world);
            self.end_edit(before, entry.edit.copy(), entry.heap_bytes as usize);
        }
    }
}
