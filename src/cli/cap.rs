//! `basement cap`: capabilities, which go from file to file and never on a command line.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Subcommand;

use super::hosting::{ServerArguments, keys, read_directory};
use crate::cluster::{Capability, Keyring, Linking, Names, Network, Object, Rights, Trouble};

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
    let said = carry_out(command)?;
    write!(io::stdout(), "{said}").map(|()| 0)
}

fn carry_out(command: Command) -> Result<String, Trouble> {
    let (capability, file) = match command {
        Command::Grant {
            host,
            file,
            rights,
            node,
        } => {
            let object = if node { Object::NODE } else { Object::ROOT };
            let note = format!(
                "{rights} on the {}, to {}",
                if node { "host" } else { "domain" },
                file.display()
            );
            (
                Keyring::open(&keys()?, &host)?.grant(object, rights, &note)?,
                file,
            )
        }
        Command::Weaken { from, file, rights } => {
            let held = Capability::read(&from)?;
            let enough = held.claim.rights().require(rights);
            enough.map_err(|lack| lack.while_trying(format!("weaken {}", from.display())))?;
            (held.weaken(rights), file)
        }
        Command::Show { file } => return Ok(describe(&Capability::read(&file)?)),
        Command::List { host } => {
            let keyring = keyring(&host)?;
            let lines = keyring.grants()?.map(|(number, grant)| {
                let state = if grant.revoked {
                    "revoked "
                } else {
                    "in force"
                };
                format!("{number:>3}  {state}  {}\n", grant.note)
            });
            return Ok(lines.collect());
        }
        Command::Revoke { host, grant } => {
            keyring(&host)?.revoke(grant)?;
            return Ok(format!("{host} refuses grant {grant} from now on\n"));
        }
        Command::LookUp {
            domain,
            path,
            file,
            server,
        } => {
            let (root, network) = (
                read_directory(&domain)?,
                Network::connect(&server.server())?,
            );
            let set = network.wait_for(Names::new(&network, root).look_up(&path));
            let first = set.and_then(|set| set.into_iter().next().ok_or(Trouble::Away));
            (
                first.map_err(|trouble| trouble.while_trying(format!("look up {path}")))?,
                file,
            )
        }
        Command::Link {
            domain,
            path,
            file,
            server,
        } => {
            let (root, capability) = (read_directory(&domain)?, Capability::read(&file)?);
            let network = Network::connect(&server.server())?;
            let linked =
                network.wait_for(Names::new(&network, root).link(&path, capability, Linking::Add));
            linked.map_err(|trouble| trouble.while_trying(format!("link {path}")))?;
            return Ok(String::new());
        }
    };
    capability.write(&file)?;
    Ok(format!("{}: {}", file.display(), describe(&capability)))
}

fn keyring(host: &str) -> Result<Keyring, Trouble> {
    let folder = keys()?;
    let none = || Trouble::Refused(format!("{} has no key for a host {host}", folder.display()));
    Keyring::find(&folder, host)?.ok_or_else(none)
}

fn describe(Capability { claim, .. }: &Capability) -> String {
    let (rights, kind) = (claim.rights(), claim.object.kind().noun());
    format!(
        "{rights} on a {kind} at port {}, under grant {}\n",
        claim.port, claim.grant
    )
}
