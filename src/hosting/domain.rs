//! The prompt's requests for the files and directories of the domain.

use std::thread;

use basement_cluster::{Capability, Names, Row, Trouble};
use basement_session::cluster::{Domain, Pending};

use crate::{LOOK_EVERY, Membership};

impl Membership {
    fn ask<T: Send + 'static, F>(&self, request: impl FnOnce(Names) -> F) -> Pending<T>
    where
        F: Future<Output = Result<T, Trouble>> + Send + 'static,
    {
        let call = self
            .member
            .network
            .start(request(self.member.names.clone()));
        Box::new(move || {
            let answer = call.poll();
            if answer.is_none() {
                thread::park_timeout(LOOK_EVERY);
            }
            Some(answer?.map_err(|trouble| trouble.to_string()))
        })
    }
}

impl Domain for Membership {
    fn read(&self, path: String) -> Pending<Vec<u8>> {
        self.ask(|names| async move { names.read(&path).await })
    }

    fn write(&self, path: String, bytes: Vec<u8>) -> Pending<()> {
        self.ask(|names| async move { names.write(&path, bytes).await })
    }

    fn list(&self, path: String) -> Pending<Vec<[String; 3]>> {
        self.ask(
            |names| async move { Ok(names.list(&path).await?.iter().flat_map(lines).collect()) },
        )
    }

    fn make_directory(&self, path: String) -> Pending<()> {
        self.ask(|names| async move { names.directory(&path).await.map(drop) })
    }

    fn remove_name(&self, path: String) -> Pending<()> {
        self.ask(|names| async move { names.unlink(&path).await })
    }

    fn touch(&self, path: String) -> Pending<()> {
        self.ask(|names| async move { names.touch(&path).await })
    }

    fn age(&self) -> Pending<usize> {
        self.ask(|names| async move { names.age().await })
    }
}

fn lines(row: &Row) -> impl Iterator<Item = [String; 3]> {
    row.set.iter().map(|Capability { claim, .. }| {
        let kind = claim.object.kind().noun();
        [
            row.name.clone(),
            kind.to_owned(),
            claim.rights().to_string(),
        ]
    })
}
