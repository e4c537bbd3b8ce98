//! Files and directories by path, from one directory on, wherever their hosts are.

use async_nats::Client;

use super::protocol::{Chore, Row};
use super::{Capability, Line, Linking, Network, Reply, Request, Trouble};

const LONGEST_NAME: usize = 64;

/// Refuses what cannot be the name of a host, a file or a directory.
pub fn check_name(name: &str) -> Result<(), Trouble> {
    let is_plain = |c: char| c.is_alphanumeric() || "-_.".contains(c);
    let is_proper = name.starts_with(char::is_alphanumeric) && name.chars().all(is_plain);
    match is_proper && name.len() <= LONGEST_NAME {
        true => Ok(()),
        false => Err(Trouble::Refused(format!(
            "`{name}` cannot be a name, which has up to {LONGEST_NAME} letters, digits and `-_.`, \
             and begins with a letter or digit"
        ))),
    }
}

#[derive(Clone, Debug)]
pub struct Names {
    client: Client,
    root: Capability,
}

fn steps(path: &str) -> impl DoubleEndedIterator<Item = &str> {
    path.split('/').filter(|step| !step.is_empty())
}

/// The path of the directory, and the last name.
fn split(path: &str) -> (&str, &str) {
    let path = path.trim_end_matches('/');
    path.rsplit_once('/').unwrap_or(("", path))
}

impl Names {
    pub fn new(network: &Network, root: Capability) -> Names {
        let client = network.client.clone();
        Names { client, root }
    }

    /// Asks each of a set in turn, since all stand for the same thing, until one does it.
    async fn ask(&self, set: &[Capability], chore: Chore) -> Result<Reply, Trouble> {
        let (request, mut outcome) = (Request::Store(chore), Err(Trouble::Away));
        for capability in set {
            let mut line = Line::new(self.client.clone(), capability.clone());
            outcome = line.call(&request).await;
            if outcome.is_ok() {
                break;
            }
        }
        outcome
    }

    async fn rows(&self, directory: &[Capability], chore: Chore) -> Result<Vec<Row>, Trouble> {
        match self.ask(directory, chore).await? {
            Reply::Rows(rows) => Ok(rows),
            other => other.unexpected(),
        }
    }

    async fn step(
        &self,
        from: &[Capability],
        name: &str,
    ) -> Result<Option<Vec<Capability>>, Trouble> {
        let rows = self.rows(from, Chore::LookUp(name.to_owned())).await?;
        Ok(rows.into_iter().next().map(|row| row.set))
    }

    pub async fn look_up(&self, path: &str) -> Result<Vec<Capability>, Trouble> {
        let mut set = vec![self.root.clone()];
        for name in steps(path) {
            let missing = || Trouble::Refused(format!("there is no `{name}`"));
            set = self.step(&set, name).await?.ok_or_else(missing)?;
        }
        Ok(set)
    }

    /// Finds a directory, and makes it and those on the way to it where they are missing.
    pub async fn directory(&self, path: &str) -> Result<Vec<Capability>, Trouble> {
        steps(path).try_for_each(check_name)?;
        let mut set = vec![self.root.clone()];
        for name in steps(path) {
            set = match self.step(&set, name).await? {
                Some(next) => next,
                None => match self
                    .make(&set, name, Chore::MakeDirectory, Linking::Claim)
                    .await
                {
                    Ok(made) => vec![made],
                    // Another host may have made it in the meantime.
                    Err(trouble) => self.step(&set, name).await?.ok_or(trouble)?,
                },
            };
        }
        Ok(set)
    }

    async fn make(
        &self,
        directory: &[Capability],
        name: &str,
        chore: Chore,
        linking: Linking,
    ) -> Result<Capability, Trouble> {
        check_name(name)?;
        let made = match self.ask(directory, chore).await? {
            Reply::Made(made) => made,
            other => return other.unexpected(),
        };
        let link = Chore::Link(name.to_owned(), made.clone(), linking);
        self.ask(directory, link).await.map(|_| made)
    }

    pub async fn list(&self, path: &str) -> Result<Vec<Row>, Trouble> {
        self.rows(&self.look_up(path).await?, Chore::List).await
    }

    pub async fn read(&self, path: &str) -> Result<Vec<u8>, Trouble> {
        match self.ask(&self.look_up(path).await?, Chore::Read).await? {
            Reply::Bytes(bytes) => Ok(bytes),
            other => other.unexpected(),
        }
    }

    /// Commits a new file, and then has the name stand for it.
    pub async fn write(&self, path: &str, bytes: Vec<u8>) -> Result<(), Trouble> {
        let (folder, name) = split(path);
        let (directory, commit) = (self.directory(folder).await?, Chore::Commit(bytes));
        self.make(&directory, name, commit, Linking::Replace)
            .await
            .map(drop)
    }

    pub async fn link(
        &self,
        path: &str,
        capability: Capability,
        linking: Linking,
    ) -> Result<(), Trouble> {
        let (folder, name) = split(path);
        let link = Chore::Link(name.to_owned(), capability, linking);
        self.ask(&self.directory(folder).await?, link)
            .await
            .map(drop)
    }

    pub async fn unlink(&self, path: &str) -> Result<(), Trouble> {
        let (folder, name) = split(path);
        let unlink = Chore::Unlink(name.to_owned());
        self.ask(&self.look_up(folder).await?, unlink)
            .await
            .map(drop)
    }

    /// Touches every copy.
    pub async fn touch(&self, path: &str) -> Result<(), Trouble> {
        for copy in self.look_up(path).await? {
            self.ask(&[copy], Chore::Touch).await?;
        }
        Ok(())
    }

    /// Ages the objects of the root's host, and says how many have gone.
    pub async fn age(&self) -> Result<usize, Trouble> {
        match self
            .ask(std::slice::from_ref(&self.root), Chore::Age)
            .await?
        {
            Reply::Removed(count) => Ok(count),
            other => other.unexpected(),
        }
    }
}
