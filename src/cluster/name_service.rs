//! Files and directories by path, from one directory on, wherever their hosts are.

use async_nats::Client;
use tokio::runtime::Handle;

use super::protocol::{DirectoryEntry, StoreRequest};
use super::{Capability, ClusterError, LinkMode, Network, Reply, Request, RpcClient, Task};

const LONGEST_NAME: usize = 64;

/// Refuses what cannot be the name of a host, a file or a directory.
pub fn check_name(name: &str) -> Result<(), ClusterError> {
    let is_plain = |c: char| c.is_alphanumeric() || "-_.".contains(c);
    let is_proper = name.starts_with(char::is_alphanumeric) && name.chars().all(is_plain);
    match is_proper && name.len() <= LONGEST_NAME {
        true => Ok(()),
        false => Err(ClusterError::Refused(format!(
            "`{name}` cannot be a name, which has up to {LONGEST_NAME} letters, digits and `-_.`, \
             and begins with a letter or digit"
        ))),
    }
}

/// The name service as its clients see it: paths from one directory on.
#[derive(Clone, Debug)]
pub struct NameService {
    runtime: Handle,
    pub(super) resolver: Resolver,
}

impl NameService {
    pub fn new(network: &Network, root: Capability) -> NameService {
        let (runtime, client) = (network.runtime.clone(), network.client.clone());
        let resolver = Resolver { client, root };
        NameService { runtime, resolver }
    }

    fn start<T: Send + 'static, F>(&self, work: impl FnOnce(Resolver) -> F) -> Task<T>
    where
        F: Future<Output = Result<T, ClusterError>> + Send + 'static,
    {
        Task::spawn(&self.runtime, work(self.resolver.clone()))
    }

    pub fn look_up(&self, path: String) -> Task<Vec<Capability>> {
        self.start(|names| async move { names.look_up(&path).await })
    }

    pub fn list(&self, path: String) -> Task<Vec<DirectoryEntry>> {
        self.start(|names| async move { names.list(&path).await })
    }

    pub fn read(&self, path: String) -> Task<Vec<u8>> {
        self.start(|names| async move { names.read(&path).await })
    }

    pub fn write(&self, path: String, bytes: Vec<u8>) -> Task<()> {
        self.start(|names| async move { names.write(&path, bytes).await })
    }

    pub fn make_directory(&self, path: String) -> Task<()> {
        self.start(|names| async move { names.directory(&path).await.map(drop) })
    }

    /// Adds a capability to those that a path stands for.
    pub fn link(&self, path: String, capability: Capability) -> Task<()> {
        self.start(|names| async move { names.link(&path, capability, LinkMode::Add).await })
    }

    pub fn unlink(&self, path: String) -> Task<()> {
        self.start(|names| async move { names.unlink(&path).await })
    }

    pub fn touch(&self, path: String) -> Task<()> {
        self.start(|names| async move { names.touch(&path).await })
    }

    pub fn age(&self) -> Task<usize> {
        self.start(|names| async move { names.age().await })
    }
}

/// Follows paths one name at a time, with a call to the host of each directory.
#[derive(Clone, Debug)]
pub(super) struct Resolver {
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

impl Resolver {
    /// Tries each capability of a set until a call succeeds. All stand for the same object.
    async fn ask(&self, set: &[Capability], request: StoreRequest) -> Result<Reply, ClusterError> {
        let (request, mut outcome) = (Request::Store(request), Err(ClusterError::HostAway));
        for capability in set {
            let mut client = RpcClient::new(self.client.clone(), capability.clone());
            outcome = client.call(&request).await;
            if outcome.is_ok() {
                break;
            }
        }
        outcome
    }

    async fn entries(
        &self,
        directory: &[Capability],
        request: StoreRequest,
    ) -> Result<Vec<DirectoryEntry>, ClusterError> {
        match self.ask(directory, request).await? {
            Reply::Rows(rows) => Ok(rows),
            other => other.unexpected(),
        }
    }

    async fn step(
        &self,
        from: &[Capability],
        name: &str,
    ) -> Result<Option<Vec<Capability>>, ClusterError> {
        let rows = self
            .entries(from, StoreRequest::LookUp(name.to_owned()))
            .await?;
        Ok(rows.into_iter().next().map(|row| row.set))
    }

    pub(super) async fn look_up(&self, path: &str) -> Result<Vec<Capability>, ClusterError> {
        let mut set = vec![self.root.clone()];
        for name in steps(path) {
            let missing = || ClusterError::Refused(format!("there is no `{name}`"));
            set = self.step(&set, name).await?.ok_or_else(missing)?;
        }
        Ok(set)
    }

    /// Finds a directory, and makes it and those on the way to it where they are missing.
    pub(super) async fn directory(&self, path: &str) -> Result<Vec<Capability>, ClusterError> {
        steps(path).try_for_each(check_name)?;
        let mut set = vec![self.root.clone()];
        for name in steps(path) {
            set = match self.step(&set, name).await? {
                Some(next) => next,
                None => match self
                    .make(&set, name, StoreRequest::MakeDirectory, LinkMode::Claim)
                    .await
                {
                    Ok(made) => vec![made],
                    // Another host may have made it in the meantime.
                    Err(error) => self.step(&set, name).await?.ok_or(error)?,
                },
            };
        }
        Ok(set)
    }

    async fn make(
        &self,
        directory: &[Capability],
        name: &str,
        request: StoreRequest,
        mode: LinkMode,
    ) -> Result<Capability, ClusterError> {
        check_name(name)?;
        let made = match self.ask(directory, request).await? {
            Reply::Made(made) => made,
            other => return other.unexpected(),
        };
        let link = StoreRequest::Link(name.to_owned(), made.clone(), mode);
        self.ask(directory, link).await.map(|_| made)
    }

    pub(super) async fn list(&self, path: &str) -> Result<Vec<DirectoryEntry>, ClusterError> {
        self.entries(&self.look_up(path).await?, StoreRequest::List)
            .await
    }

    pub(super) async fn read(&self, path: &str) -> Result<Vec<u8>, ClusterError> {
        match self
            .ask(&self.look_up(path).await?, StoreRequest::Read)
            .await?
        {
            Reply::Bytes(bytes) => Ok(bytes),
            other => other.unexpected(),
        }
    }

    /// Commits a new file, and then has the name stand for it.
    pub(super) async fn write(&self, path: &str, bytes: Vec<u8>) -> Result<(), ClusterError> {
        let (folder, name) = split(path);
        let (directory, commit) = (self.directory(folder).await?, StoreRequest::Commit(bytes));
        self.make(&directory, name, commit, LinkMode::Replace)
            .await
            .map(drop)
    }

    pub(super) async fn link(
        &self,
        path: &str,
        capability: Capability,
        mode: LinkMode,
    ) -> Result<(), ClusterError> {
        let (folder, name) = split(path);
        let link = StoreRequest::Link(name.to_owned(), capability, mode);
        self.ask(&self.directory(folder).await?, link)
            .await
            .map(drop)
    }

    pub(super) async fn unlink(&self, path: &str) -> Result<(), ClusterError> {
        let (folder, name) = split(path);
        let unlink = StoreRequest::Unlink(name.to_owned());
        self.ask(&self.look_up(folder).await?, unlink)
            .await
            .map(drop)
    }

    /// Keeps every copy of an object from being collected.
    pub(super) async fn touch(&self, path: &str) -> Result<(), ClusterError> {
        for copy in self.look_up(path).await? {
            self.ask(&[copy], StoreRequest::Touch).await?;
        }
        Ok(())
    }

    /// Collects garbage on the root's host, and says how many objects have gone.
    pub(super) async fn age(&self) -> Result<usize, ClusterError> {
        match self
            .ask(std::slice::from_ref(&self.root), StoreRequest::Age)
            .await?
        {
            Reply::Removed(count) => Ok(count),
            other => other.unexpected(),
        }
    }
}
