//! `clear-world`: beginning a new run in the same mesh.
//!
//! Nothing that a run can tell is left of the one before, except the clock, which history needs,
//! and the random numbers, which are for `seed` to reset.

use super::{Census, World};
use crate::node::SharedNode;

impl World {
    pub(super) fn clear(&mut self) {
        let outages: Vec<_> = self.failures.outages.iter().collect();
        for outage in outages {
            self.set_working(outage.part, true);
        }
        self.failures.count = 0;

        for node in &mut self.mesh.nodes {
            if !node.is_unused() {
                *node = SharedNode::new(node.emptied(&self.settings));
            }
        }
        self.outbox.mail.clear();
        self.outbox.busy_until = self.outbox.busy_until.min(self.now);
        self.rebuild_run_queue();
        self.release_reports();

        let earlier = std::mem::take(&mut self.census);
        self.census = Census {
            since: self.now,
            ..Census::default()
        };
        match self.border {
            // Other hosts may still have processes with the old ids.
            Some(_) => self.census.id_floor = earlier.id_floor,
            None => self.renumber(),
        }
    }
}
