//! The prompt's requests for the files and directories of the domain.

use std::thread;

use basement_cluster::{Capability, DirectoryEntry, Task};
use basement_session::cluster::{Domain, Pending};

use crate::{ClusterHost, POLL_EVERY};

/// Polls a task for the prompt, and sleeps a little if it is not done.
fn pending<T: Send + 'static>(task: Task<T>) -> Pending<T> {
    Box::new(move || {
        let answer = task.poll();
        if answer.is_none() {
            thread::park_timeout(POLL_EVERY);
        }
        Some(answer?.map_err(|error| error.to_string()))
    })
}

impl Domain for ClusterHost {
    fn read(&self, path: String) -> Pending<Vec<u8>> {
        pending(self.member.names.read(path))
    }

    fn write(&self, path: String, bytes: Vec<u8>) -> Pending<()> {
        pending(self.member.names.write(path, bytes))
    }

    fn list(&self, path: String) -> Pending<Vec<[String; 3]>> {
        let mut poll = pending(self.member.names.list(path));
        Box::new(move || Some(poll()?.map(|entries| entries.iter().flat_map(lines).collect())))
    }

    fn make_directory(&self, path: String) -> Pending<()> {
        pending(self.member.names.make_directory(path))
    }

    fn remove_name(&self, path: String) -> Pending<()> {
        pending(self.member.names.unlink(path))
    }

    fn touch(&self, path: String) -> Pending<()> {
        pending(self.member.names.touch(path))
    }

    fn age(&self) -> Pending<usize> {
        pending(self.member.names.age())
    }
}

/// The name, kind and rights of each capability in an entry.
fn lines(entry: &DirectoryEntry) -> impl Iterator<Item = [String; 3]> {
    entry.set.iter().map(|Capability { claim, .. }| {
        let kind = claim.object.kind().noun();
        [
            entry.name.clone(),
            kind.to_owned(),
            claim.rights().to_string(),
        ]
    })
}
