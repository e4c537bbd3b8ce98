//! The connection to the NATS server, and the one thread that does all the waiting on it.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::thread;
use std::time::Duration;

use async_nats::jetstream::{self, Context};
use async_nats::{Client, ConnectErrorKind, ConnectOptions, ServerAddr};
use basement_native::Native;
use basement_vm::source::read_text;
use tokio::runtime::{Builder, Handle};
use tokio::sync::oneshot;

use super::{Capability, ClusterError, Reply, Request, RpcClient};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
const RECONNECT_EVERY: Duration = Duration::from_millis(250);
/// A server that has gone without a word is noticed after three of these.
const PING_EVERY: Duration = Duration::from_secs(3);

/// Where the NATS server is, and how to log in to it.
#[derive(Clone, Debug)]
pub struct NatsServer {
    /// One URL, or several with commas between them.
    pub address: String,
    pub credentials: Option<PathBuf>,
    /// The authority that has signed the server's certificate, if the system does not know it.
    pub authority: Option<PathBuf>,
    /// The JetStream domain, by which a leaf node reaches the stores of its hub.
    pub jetstream_domain: Option<String>,
}

/// A connection to the NATS server.
#[derive(Debug)]
pub struct Network {
    pub(super) client: Client,
    pub(super) jetstream: Context,
    pub(super) runtime: Handle,
    /// The thread ends when this is dropped.
    _stop: oneshot::Sender<()>,
}

/// Work that the network's thread is doing. The thread that started it is unparked at its end.
#[derive(Debug)]
pub struct Task<T>(Receiver<Result<T, ClusterError>>);

impl<T: Send + 'static> Task<T> {
    pub(super) fn spawn(
        runtime: &Handle,
        work: impl Future<Output = Result<T, ClusterError>> + Send + 'static,
    ) -> Task<T> {
        let (starter, (done, outcome)) = (thread::current(), mpsc::channel());
        runtime.spawn(async move {
            let _ = done.send(work.await);
            starter.unpark();
        });
        Task(outcome)
    }

    /// Blocks until the work is done.
    pub fn wait(self) -> Result<T, ClusterError> {
        self.0.recv().unwrap_or(Err(ClusterError::NoServer))
    }

    /// The result, once the work is done.
    pub fn poll(&self) -> Option<Result<T, ClusterError>> {
        match self.0.try_recv() {
            Err(TryRecvError::Empty) => None,
            outcome => Some(outcome.unwrap_or(Err(ClusterError::NoServer))),
        }
    }
}

impl Network {
    pub fn connect(server: &NatsServer) -> Result<Network, ClusterError> {
        let (addresses, options) = (server.addresses()?, server.options()?);
        let no_thread = |error| ClusterError::Refused(format!("cannot start a thread: {error}"));
        let runtime = Builder::new_current_thread().enable_all().build();
        let runtime = runtime.map_err(no_thread)?;
        let client = runtime.block_on(options.connect(addresses));
        let client = client.map_err(|error| server.explain(&error))?;
        let jetstream = runtime.block_on(async {
            match &server.jetstream_domain {
                Some(domain) => jetstream::with_domain(client.clone(), domain),
                None => jetstream::new(client.clone()),
            }
        });
        let (handle, (stop, stopped)) = (runtime.handle().clone(), oneshot::channel());
        let thread = thread::Builder::new().spawn(move || runtime.block_on(stopped));
        thread.map_err(no_thread)?;
        Ok(Network {
            client,
            jetstream,
            runtime: handle,
            _stop: stop,
        })
    }

    pub fn rpc_client(&self, capability: Capability) -> RpcClient {
        RpcClient::new(self.client.clone(), capability)
    }

    /// Makes a call, and blocks until it is answered.
    pub fn call(&self, client: &mut RpcClient, request: &Request) -> Result<Reply, ClusterError> {
        self.wait_for(client.call(request))
    }

    /// Does work on this thread, which waits for it.
    pub(super) fn wait_for<T>(&self, work: impl Future<Output = T>) -> T {
        self.runtime.block_on(work)
    }

    /// Gives the last replies a moment to get out.
    pub fn flush(&self) {
        let flushed = async {
            tokio::time::sleep(RECONNECT_EVERY / 25).await;
            tokio::time::timeout(RECONNECT_EVERY, self.client.flush()).await
        };
        let _ = self.wait_for(flushed);
    }

    /// Starts work that goes on for as long as the network does.
    pub(super) fn keep_running(&self, work: impl Future<Output = ()> + Send + 'static) {
        self.runtime.spawn(work);
    }
}

impl NatsServer {
    fn addresses(&self) -> Result<Vec<ServerAddr>, ClusterError> {
        if self.address.contains('@') {
            return Err(ClusterError::refused(
                "the server's address has a password or token in it, where others can see that; \
                 put it in a file, and name the file with --credentials",
            ));
        }
        let parse = |address: &str| {
            let cause = |error| format!("`{address}` is not the address of a NATS server: {error}");
            address
                .trim()
                .parse()
                .map_err(cause)
                .map_err(ClusterError::Refused)
        };
        self.address.split(',').map(parse).collect()
    }

    fn options(&self) -> Result<ConnectOptions, ClusterError> {
        let options = match &self.credentials {
            Some(path) => credentials(path)
                .map_err(|error| error.while_trying(format!("use {}", path.display())))?,
            None => ConnectOptions::new(),
        };
        let options = match &self.authority {
            Some(path) => options
                .add_root_certificates(path.clone())
                .require_tls(true),
            None => options,
        };
        Ok(options
            .name("basement")
            .connection_timeout(CONNECT_TIMEOUT)
            .ping_interval(PING_EVERY)
            .max_reconnects(None)
            .reconnect_delay_callback(|attempts| RECONNECT_EVERY * u32::from(attempts > 1)))
    }

    fn explain(&self, error: &async_nats::ConnectError) -> ClusterError {
        let cause = match (error.kind(), &self.credentials) {
            (ConnectErrorKind::AuthorizationViolation, Some(path)) => {
                format!("it does not accept the credentials in {}", path.display())
            }
            (ConnectErrorKind::AuthorizationViolation, None) => {
                "it asks for credentials; name a file of them with --credentials".to_owned()
            }
            (ConnectErrorKind::Io | ConnectErrorKind::TimedOut, _) => {
                format!("{error}; is `nats-server -js` running there? --server names another")
            }
            _ => error.to_string(),
        };
        ClusterError::Refused(format!(
            "cannot reach the NATS server at {}: {cause}",
            self.address
        ))
    }
}

/// Reads a NATS `.creds` file, or a file with an NKey's seed, `user:password` or a token.
fn credentials(path: &Path) -> Result<ConnectOptions, ClusterError> {
    let text =
        read_text(&Native, path).map_err(|error| ClusterError::Refused(error.to_string()))?;
    let text = text.trim();
    Ok(match text.split_once(':') {
        _ if text.contains("-----BEGIN") => ConnectOptions::with_credentials(text)
            .map_err(|_| ClusterError::refused("it has no user's JWT and seed"))?,
        _ if text.is_empty() || text.contains('\n') => {
            return Err(ClusterError::refused(
                "it is neither a .creds file nor one line",
            ));
        }
        Some((user, password)) => {
            ConnectOptions::with_user_and_password(user.to_owned(), password.to_owned())
        }
        None if text.starts_with("SU") && text.len() == 58 => {
            ConnectOptions::with_nkey(text.to_owned())
        }
        None => ConnectOptions::with_token(text.to_owned()),
    })
}
