//! `basement attach`

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use basement_cluster::{Capability, ClusterError, Keyring, NameService, Network, Object};
use basement_native::Native;
use basement_vm::source::read_text;
use clap::{ArgMatches, Args};

use super::hosting::{ServerArguments, keys};
use super::{Part, ProgramArguments, front};
use crate::terminal::visit::{self, Remote};

#[derive(Debug, Args)]
pub struct Arguments {
    /// The host's name, or its path in the domain
    name: String,

    /// A file with a capability for the host, or for a domain that lists it [default: the host's key, on its own machine]
    #[arg(long, visible_alias = "cap", value_name = "FILE")]
    domain: Option<PathBuf>,

    /// Begin with the screen that shows the whole machine
    #[arg(long)]
    tui: bool,

    #[command(flatten)]
    program: ProgramArguments,

    #[command(flatten)]
    server: ServerArguments,
}

pub fn run(arguments: Arguments, matches: &ArgMatches) -> io::Result<u8> {
    let (name, front) = (&arguments.name, front(arguments.tui)?);
    let attaching = |error: ClusterError| error.while_trying(format!("attach to {name}"));
    let held = match &arguments.domain {
        Some(path) => Capability::read(path)?,
        None => own_capability(name).map_err(attaching)?,
    };
    let network = Network::connect(&arguments.server.server())?;
    let capability = find(name, held, &network).map_err(attaching)?;
    let mut remote = Remote::attach(name, network, capability)?;
    for part in arguments.program.in_order(matches) {
        let text = match part {
            Part::File(path) => read_text(&Native, &path).map_err(|error| {
                io::Error::other(format!("cannot read {}: {error}", path.display()))
            })?,
            Part::Code(code) => code,
            Part::Session(_) | Part::Constant(..) => continue,
        };
        if let Some(status) = visit::run_lines(&mut remote, text.as_bytes())? {
            return Ok(status);
        }
    }
    match io::stdin().is_terminal() {
        true => visit::interact(&mut remote, front),
        false => Ok(visit::run_lines(&mut remote, io::stdin().lock())?.unwrap_or(0)),
    }
}

fn own_capability(name: &str) -> Result<Capability, ClusterError> {
    let none =
        || ClusterError::refused("its key is not on this machine; name a capability with --domain");
    Ok(Keyring::find(&keys()?, name)?
        .ok_or_else(none)?
        .own(Object::NODE))
}

fn find(name: &str, held: Capability, network: &Network) -> Result<Capability, ClusterError> {
    if held.is_node() {
        return Ok(held);
    }
    let set = NameService::new(network, held)
        .look_up(name.into())
        .wait()?;
    let node = set.into_iter().find(Capability::is_node);
    node.ok_or_else(|| ClusterError::refused("it is no host"))
}
