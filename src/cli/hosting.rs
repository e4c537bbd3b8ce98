//! The flags by which a session becomes a host, and `basement serve`.

use std::io;
use std::path::PathBuf;

use basement_cluster::{Capability, ClusterError, HostConfig, Keyring, Kind, NatsServer, Rights};
use basement_hosting::{Hosting, Quota};
use basement_native::Native;
use basement_session::Shell;
use basement_session::cluster::with_cluster;
use basement_vm::limits;
use basement_vm::platform::FileSystem;
use basement_vm::world::Rectangle;
use clap::{ArgMatches, Args};

use super::{Part, StartArguments, run_parts, save_and_finish};
use crate::terminal::{headless, visit};

const HEADING: &str = "Cluster";

#[derive(Clone, Debug, Args)]
#[command(next_help_heading = HEADING)]
pub struct ServerArguments {
    /// The NATS server, or several with commas between them
    #[arg(
        long,
        value_name = "URL",
        env = "BASEMENT_SERVER",
        hide_env_values = true,
        default_value = "nats://127.0.0.1:4222"
    )]
    server: String,

    /// A NATS .creds file, or a file with an NKey's seed, user:password or a token
    #[arg(
        long,
        value_name = "FILE",
        env = "BASEMENT_CREDENTIALS",
        hide_env_values = true
    )]
    credentials: Option<PathBuf>,

    /// Insist on TLS, and trust the certificate authority in this file
    #[arg(long, value_name = "FILE")]
    tls_ca: Option<PathBuf>,

    /// The JetStream domain that has the stores, if the server is a leaf node
    #[arg(long, value_name = "NAME")]
    jetstream_domain: Option<String>,
}

#[derive(Clone, Debug, Args)]
#[command(next_help_heading = HEADING)]
pub struct HostArguments {
    /// Join the domain whose capability is in this file; may be repeated [default: the host's own]
    #[arg(long, value_name = "FILE", requires = "name")]
    domain: Vec<PathBuf>,

    /// The rectangle of the mesh that lies on this host, like 0,0-4,9
    #[arg(long, value_name = "X,Y-X,Y", requires = "name")]
    part: Option<Rectangle>,

    /// The most that the domains can grant on this host
    #[arg(
        long,
        value_name = "RIGHTS",
        default_value = "send,attach,write",
        requires = "name"
    )]
    offer: Rights,

    /// With so many agents, none is made or let in
    #[arg(long, value_name = "N", default_value_t = 100_000, requires = "name")]
    max_agents: u64,

    /// With so many tuples, none is stored
    #[arg(long, value_name = "N", default_value_t = 1_000_000, requires = "name")]
    max_tuples: u64,

    /// Turn back an agent whose frame has more code words
    #[arg(long, value_name = "N", default_value_t = 1 << 18, requires = "name",
        value_parser = clap::value_parser!(u32).range(..=limits::FRAME_WORDS as i64))]
    max_frame: u32,

    #[command(flatten)]
    server: ServerArguments,
}

#[derive(Debug, Args)]
pub struct Arguments {
    /// The name by which other hosts know this one
    name: String,

    #[command(flatten)]
    start: StartArguments,

    #[command(flatten)]
    host: HostArguments,
}

impl ServerArguments {
    pub fn server(self) -> NatsServer {
        NatsServer {
            address: self.server,
            credentials: self.credentials,
            authority: self.tls_ca,
            jetstream_domain: self.jetstream_domain,
        }
    }
}

/// The folder with the secrets of this machine's hosts.
pub fn keys() -> Result<PathBuf, ClusterError> {
    let no_home =
        || ClusterError::refused("there is no folder for a host's key; set BASEMENT_HOME");
    Ok(Native.home().ok_or_else(no_home)?.join("hosts"))
}

/// Reads a capability that has to be one for a directory.
pub fn read_directory(path: &std::path::Path) -> Result<Capability, ClusterError> {
    let capability = Capability::read(path)?;
    match capability.claim.object.kind() {
        Kind::Directory => Ok(capability),
        other => Err(ClusterError::Refused(format!(
            "the capability in {} is one for a {}, not for a domain or directory",
            path.display(),
            other.noun()
        ))),
    }
}

impl HostArguments {
    /// Resumes the image if there is one, joins, and then calls `live` with the other parts.
    pub fn run(
        self,
        name: &str,
        shell: &mut Shell<'_>,
        mut parts: Vec<Part>,
        live: impl FnOnce(&mut Shell<'_>, &[Part]) -> io::Result<u8>,
    ) -> io::Result<u8> {
        let run = || {
            let image: Vec<Part> = parts
                .extract_if(.., |part| matches!(part, Part::Session(_)))
                .collect();
            if let Some(status) = run_parts(shell, &image)? {
                return Ok(status);
            }
            self.join(name, shell)?;
            live(shell, &parts)
        };
        let status = run();
        save_and_finish(shell, status)
    }

    fn join(self, name: &str, shell: &mut Shell<'_>) -> Result<(), ClusterError> {
        let domain = |path: &PathBuf| Ok((format!("in {}", path.display()), read_directory(path)?));
        let hosting = Hosting {
            config: HostConfig {
                domains: self
                    .domain
                    .iter()
                    .map(domain)
                    .collect::<Result<_, ClusterError>>()?,
                keyring: Keyring::open(&keys()?, name)?,
                server: self.server.server(),
                offer: self.offer,
            },
            part: self.part,
            quota: Quota {
                agents: self.max_agents,
                tuples: self.max_tuples,
                frame: self.max_frame as usize,
            },
            front_end: visit::guest_front_end,
        };
        basement_hosting::join(shell, hosting)
    }
}

pub fn serve(arguments: Arguments, matches: &ArgMatches) -> io::Result<u8> {
    let Arguments { name, start, host } = arguments;
    let mut session = start.world.session()?;
    let shell = &mut session.shell();
    host.run(&name, shell, start.parts(matches), |shell, parts| {
        // A restart with the same command line must not double the agents that it starts.
        if !basement_hosting::is_set_up(shell.world()) {
            if let Some(status) = run_parts(shell, parts)? {
                return Ok(status);
            }
            with_cluster(shell, |cluster, shell| {
                cluster.mark_as_set_up();
                cluster.attend(shell);
            });
        } else if !parts.is_empty() {
            shell.notice(format!(
                "{name} has resumed its image, so the files and code are not run again"
            ));
        }
        shell.notice(format!("{name} is serving"));
        headless::run(shell)
    })
}
