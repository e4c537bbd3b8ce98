//! `basement cap`: capabilities, which go from file to file and never on a command line.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use basement_cluster::{Capability, ClusterError, Keyring, NameService, Network, Object, Rights};
use clap::Subcommand;

use super::hosting::{ServerArguments, keys, read_directory};

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Make a capability for the domain of one of this machine's hosts
    Grant {
        /// The host's name; it need not have run yet
        host: String,
        /// Where to write the capability
        file: PathBuf,
        /// What it allows
        #[arg(long, default_value_t = Rights::ALL)]
        rights: Rights,
        /// Make it one for the host itself, and not for its domain
        #[arg(long)]
        node: bool,
    },
    /// Make a weaker capability from one that you hold
    Weaken {
        /// The capability that you hold
        from: PathBuf,
        /// Where to write the weaker one
        file: PathBuf,
        /// The rights to keep
        #[arg(long)]
        rights: Rights,
    },
    /// Say what a capability is for, without its secret part
    Show {
        /// The capability
        file: PathBuf,
    },
    /// List the grants that a host has made
    List {
        /// The host's name
        host: String,
    },
    /// Refuse a grant from now on, with every weaker capability made from it
    Revoke {
        /// The host's name
        host: String,
        /// The grant's number, as `list` and `show` give it
        grant: u32,
    },
    /// Take the capability for a path out of a domain
    LookUp {
        /// The domain's capability
        domain: PathBuf,
        /// The host, directory or file in it
        path: String,
        /// Where to write the capability
        file: PathBuf,
        #[command(flatten)]
        server: ServerArguments,
    },
    /// Add a capability to those that a path in a domain stands for
    Link {
        /// The domain's capability
        domain: PathBuf,
        /// The name to be given in it
        path: String,
        /// The capability to add
        file: PathBuf,
        #[command(flatten)]
        server: ServerArguments,
    },
}

pub fn run(command: Command) -> io::Result<u8> {
    let text = match command {
        Command::Grant {
            host,
            file,
            rights,
            node,
        } => grant(&host, &file, rights, node),
        Command::Weaken { from, file, rights } => weaken(&from, &file, rights),
        Command::Show { file } => Capability::read(&file).map(|held| describe(&held)),
        Command::List { host } => list(&host),
        Command::Revoke { host, grant } => revoke(&host, grant),
        Command::LookUp {
            domain,
            path,
            file,
            server,
        } => look_up(&domain, &path, &file, server),
        Command::Link {
            domain,
            path,
            file,
            server,
        } => link(&domain, &path, &file, server),
    }?;
    write!(io::stdout(), "{text}").map(|()| 0)
}

/// What a command prints, or why it has failed.
type Outcome = Result<String, ClusterError>;

fn grant(host: &str, file: &Path, rights: Rights, is_for_node: bool) -> Outcome {
    // Checked first, so that no grant is recorded for a file that cannot be written.
    Capability::check_may_write(file)?;
    let (object, noun) = match is_for_node {
        true => (Object::NODE, "host"),
        false => (Object::ROOT, "domain"),
    };
    let note = format!("{rights} on the {noun}, to {}", file.display());
    let keyring = Keyring::open(&keys()?, host)?;
    write_capability(&keyring.grant(object, rights, &note)?, file)
}

fn weaken(from: &Path, file: &Path, rights: Rights) -> Outcome {
    let held = Capability::read(from)?;
    let enough = held.claim.rights().require(rights);
    enough.map_err(|lack| lack.while_trying(format!("weaken {}", from.display())))?;
    write_capability(&held.weaken(rights), file)
}

fn list(host: &str) -> Outcome {
    let keyring = keyring(host)?;
    let lines = keyring.grants()?.map(|(number, grant)| {
        let state = if grant.revoked { "revoked" } else { "in force" };
        format!("{number:>3}  {state:8}  {}\n", grant.note)
    });
    Ok(lines.collect())
}

fn revoke(host: &str, grant: u32) -> Outcome {
    keyring(host)?.revoke(grant)?;
    Ok(format!("{host} refuses grant {grant} from now on\n"))
}

fn look_up(domain: &Path, path: &str, file: &Path, server: ServerArguments) -> Outcome {
    let root = read_directory(domain)?;
    let network = Network::connect(&server.server())?;
    let set = NameService::new(&network, root).look_up(path.into()).wait();
    let first = set.and_then(|set| set.into_iter().next().ok_or(ClusterError::HostAway));
    let first = first.map_err(|error| error.while_trying(format!("look up {path}")))?;
    write_capability(&first, file)
}

fn link(domain: &Path, path: &str, file: &Path, server: ServerArguments) -> Outcome {
    let (root, capability) = (read_directory(domain)?, Capability::read(file)?);
    let network = Network::connect(&server.server())?;
    let names = NameService::new(&network, root);
    let linked = names.link(path.into(), capability).wait();
    linked.map_err(|error| error.while_trying(format!("link {path}")))?;
    Ok(String::new())
}

fn write_capability(capability: &Capability, file: &Path) -> Outcome {
    capability.write(file)?;
    Ok(format!("{}: {}", file.display(), describe(capability)))
}

fn keyring(host: &str) -> Result<Keyring, ClusterError> {
    let folder = keys()?;
    let none =
        || ClusterError::Refused(format!("{} has no key for a host {host}", folder.display()));
    Keyring::find(&folder, host)?.ok_or_else(none)
}

fn describe(Capability { claim, .. }: &Capability) -> String {
    let (rights, kind) = (claim.rights(), claim.object.kind().noun());
    format!(
        "{rights} on a {kind} at port {}, under grant {}\n",
        claim.port, claim.grant
    )
}
