//! The command line.

mod attach;
mod cap;
mod check;
mod hosting;
mod learn;
mod replay;
mod sweep;

use std::io::{self, IsTerminal, Write};
use std::mem;
use std::path::PathBuf;
use std::process::ExitCode;

use basement_session::{Shell, measure, persistence, recording};
use basement_vm::node::Settings;
use basement_vm::source::Severity;
use basement_vm::world::{Timeline, World};
use clap::{ArgMatches, Args, CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::terminal::startup::{Ending, Startup};
use crate::terminal::{self, Front, script, streams};
use crate::{Options, Session};

const AFTER_HELP: &str = "\
Files and code run in the order given. Then comes the prompt, or standard input if that
is not a terminal. A file is read by its extension: .afl .pios .am .adm .scriptic .eel,
.ron for an image, and Forth for any other.

Examples:
  basement --tui -e 'demo wildfire'       watch five notations at work
  basement --session work.ron             a prompt that is as you left it
  basement model.fs -e 'settle bye'       a script

Environment:
  BASEMENT_HOME  The folder for history, progress in the lessons, and the keys of hosts
  NO_COLOR       If set, nothing is coloured
  VISUAL, EDITOR The editor in which `edit` opens a long definition

The exit status is 1 after an uncaught error or with an agent parked at the end of a
script, 2 for a wrong command line, and 141 if a closed pipe has cut the run short.
At the prompt, `help` explains any word.";

/// What messages call the definitions that `--set` makes.
const SET_SOURCE: &str = "(--set)";

/// A live programming environment: type Forth inside a running node of mobile agents
#[derive(Debug, Parser)]
#[command(name = "basement", version, args_conflicts_with_subcommands = true, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,

    /// Begin with the screen that shows the whole machine
    #[arg(long)]
    tui: bool,

    #[command(flatten)]
    start: StartArguments,

    /// Be the host of this name in a cluster
    #[arg(long = "join", value_name = "NAME", help_heading = "Cluster")]
    name: Option<String>,

    #[command(flatten)]
    host: hosting::HostArguments,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Compile files and look for mistakes, without running them
    Check(check::Arguments),
    /// Repeat a run over seeds and parameter values, and write a CSV row for each
    Sweep(sweep::Arguments),
    /// Take a course of short lessons inside the live system
    Learn(learn::Arguments),
    /// Play a recording: on the screen, as plain output on a pipe, or into an asciicast
    Replay(replay::Arguments),
    /// Run a host of a cluster, without a prompt
    Serve(hosting::Arguments),
    /// Have the prompt and the screen inside another host
    Attach(attach::Arguments),
    /// Make, weaken and revoke the capabilities of a cluster
    #[command(subcommand)]
    Cap(cap::Command),
    /// Print the script with which a shell completes this command
    Completions {
        /// The shell that is to read it
        shell: clap_complete::Shell,
    },
}

/// How a session begins.
#[derive(Clone, Debug, Args)]
struct StartArguments {
    /// Resume this image if it exists, and keep it current
    #[arg(long, value_name = "FILE")]
    session: Option<PathBuf>,

    /// Define a constant before anything runs
    #[arg(long, value_name = "NAME=N", value_parser = constant)]
    set: Vec<Part>,

    #[command(flatten)]
    world: WorldArguments,

    #[command(flatten)]
    program: ProgramArguments,
}

/// What the world is like at the start.
#[derive(Clone, Debug, Args)]
struct WorldArguments {
    /// The size of the mesh
    #[arg(long, value_name = "WxH", default_value = "1x1", value_parser = mesh_size)]
    mesh: (u32, u32),

    /// The VMs on each node
    #[arg(long, value_name = "N", default_value_t = 4)]
    vms: usize,

    /// The seed of all random numbers
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,

    /// The threads to use; the result is the same for any number [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=256))]
    threads: Option<u16>,

    /// Stop the world when the process has more memory than this [default: 80% of the machine's]
    #[arg(long, value_name = "MIB", value_parser = clap::value_parser!(u32).range(1..))]
    max_memory: Option<u32>,
}

/// What is run in it.
#[derive(Clone, Debug, Args)]
struct ProgramArguments {
    /// Files to read, each in the notation of its extension
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Forth to interpret
    #[arg(
        short = 'e',
        long = "evaluate",
        value_name = "CODE",
        allow_hyphen_values = true
    )]
    code: Vec<String>,
}

/// One file or piece of code from the command line.
#[derive(Clone, Debug)]
enum Part {
    Session(PathBuf),
    Constant(String, i64),
    File(PathBuf),
    Code(String),
}

impl Part {
    fn load_into(&self, shell: &mut Shell<'_>) {
        match self {
            Part::Session(path) => persistence::keep_in(shell, path),
            Part::Constant(name, value) => {
                shell.load_code(SET_SOURCE, &format!("const {name} #{value}"))
            }
            Part::File(path) => shell.load_file(path),
            Part::Code(code) => shell.load_code("(-e)", code),
        }
    }
}

impl StartArguments {
    fn parts(self, matches: &ArgMatches) -> Vec<Part> {
        let first = self.session.map(Part::Session).into_iter().chain(self.set);
        first.chain(self.program.in_order(matches)).collect()
    }
}

impl ProgramArguments {
    /// The files and the code, in the order in which they were given.
    fn in_order(self, matches: &ArgMatches) -> Vec<Part> {
        let places = |id| matches.indices_of(id).into_iter().flatten();
        let files = places("files").zip(self.files.into_iter().map(Part::File));
        let code = places("code").zip(self.code.into_iter().map(Part::Code));
        let mut parts: Vec<(usize, Part)> = files.chain(code).collect();
        parts.sort_by_key(|&(place, _)| place);
        parts.into_iter().map(|(_, part)| part).collect()
    }
}

impl WorldArguments {
    fn session(&self) -> io::Result<Session> {
        let mut session = new_session(self.options())?;
        let limit = self.max_memory.map(|mebibytes| u64::from(mebibytes) << 20);
        session.shell().runtime.guard_memory(limit);
        Ok(session)
    }

    fn options(&self) -> Options {
        Options {
            mesh: self.mesh,
            vms: self.vms,
            seed: self.seed,
            threads: self.threads.map_or(0, usize::from),
            ..Options::default()
        }
    }
}

fn constant(text: &str) -> Result<Part, String> {
    let (name, value) = sweep::named(text)?;
    let value = value
        .parse()
        .map_err(|_| format!("`{value}` is not a whole number"))?;
    Ok(Part::Constant(name, value))
}

fn mesh_size(text: &str) -> Result<(u32, u32), String> {
    let sides = text.split_once(['x', 'X', '×']);
    let size = sides.and_then(|(width, height)| Some((width.parse().ok()?, height.parse().ok()?)));
    size.ok_or_else(|| "write the width and the height like 10x10".to_owned())
}

/// Runs the `basement` command with the arguments of this process.
pub fn main() -> ExitCode {
    let matches = Cli::command().get_matches();
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    match run(cli, &matches) {
        Ok(status) => status.into(),
        // The reader has left, as `head` does, and the rest has not been run.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => streams::CUT_SHORT.into(),
        Err(error) => {
            let _ = writeln!(io::stderr(), "error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run(cli: Cli, matches: &ArgMatches) -> io::Result<u8> {
    let own = matches.subcommand().map_or(matches, |(_, own)| own);
    match cli.command {
        Some(Command::Check(arguments)) => check::run(arguments),
        Some(Command::Sweep(arguments)) => sweep::run(arguments, own),
        Some(Command::Learn(arguments)) => learn::run(arguments),
        Some(Command::Replay(arguments)) => replay::run(arguments),
        Some(Command::Serve(arguments)) => hosting::serve(arguments, own),
        Some(Command::Attach(arguments)) => attach::run(arguments, own),
        Some(Command::Cap(command)) => cap::run(command),
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "basement", &mut script);
            io::stdout().write_all(&script).map(|()| 0)
        }
        None => {
            let (front, mut session) = (front(cli.tui)?, cli.start.world.session()?);
            let shell = &mut session.shell();
            let parts = cli.start.parts(matches);
            let status = match cli.name {
                Some(name) => cli.host.run(&name, shell, parts, |shell, parts| {
                    run_to_the_end(shell, parts, front)
                }),
                None => run_session(shell, &parts, front),
            };
            // The process is about to end. Freeing a large world piece by piece only delays that.
            let empty = Timeline::new(World::new(Settings::default()));
            mem::forget(mem::replace(&mut shell.runtime.timeline, empty));
            status
        }
    }
}

fn front(wants_screen: bool) -> io::Result<Front> {
    match terminal::screen_refusal() {
        _ if !wants_screen => Ok(Front::Prompt),
        Some(cause) => Err(io::Error::other(format!("--tui {cause}"))),
        None => Ok(Front::Screen),
    }
}

fn new_session(options: Options) -> io::Result<Session> {
    let input_name = if io::stdin().is_terminal() {
        "(prompt)"
    } else {
        "(stdin)"
    }
    .to_owned();
    let session = Session::new(&Options {
        input_name,
        ..options
    });
    let mut session = session.map_err(|refusal| io::Error::other(refusal.message))?;
    recording::round_to_milliseconds(session.shell().prompt);
    Ok(session)
}

/// Runs the parts, and then the terminal's front end or standard input.
fn run_session(shell: &mut Shell<'_>, parts: &[Part], front: Front) -> io::Result<u8> {
    let status = run_to_the_end(shell, parts, front);
    if !shell.prompt.is_live {
        point_out_overriding(shell, parts);
    }
    save_and_finish(shell, status)
}

/// Says which constants from `--set` a script has defined again.
fn point_out_overriding(shell: &mut Shell<'_>, parts: &[Part]) {
    for part in parts {
        if let Part::Constant(name, value) = part
            && let Some(place) = measure::overriding(shell.prompt, name, *value)
        {
            shell.prompt.tell(Severity::Hint, place);
        }
    }
}

/// Saves the `--session` image, if there is one, however the run has ended.
fn save_and_finish(shell: &mut Shell<'_>, status: io::Result<u8>) -> io::Result<u8> {
    let is_kept = persistence::leave(shell);
    script::show(shell.take_output())?;
    status.map(|status| status.max((!is_kept).into()))
}

fn run_to_the_end(shell: &mut Shell<'_>, parts: &[Part], front: Front) -> io::Result<u8> {
    if io::stdin().is_terminal() {
        return run_at_terminal(shell, parts, front);
    }
    run_parts(shell, parts)?.map_or_else(|| script::run_piped(shell), Ok)
}

/// Runs the parts as a script, and returns the exit status if one of them ends the session.
fn run_parts(shell: &mut Shell<'_>, parts: &[Part]) -> io::Result<Option<u8>> {
    for part in parts {
        part.load_into(shell);
        if let Some(status) = script::run_loaded(shell)? {
            return Ok(Some(status));
        }
    }
    Ok(None)
}

fn run_at_terminal(shell: &mut Shell<'_>, parts: &[Part], front: Front) -> io::Result<u8> {
    let mut startup = Startup::begin()?;
    for part in parts {
        part.load_into(shell);
        match startup.run(shell)? {
            Ending::Read => {}
            Ending::Interrupted => break,
            Ending::Exit(status) => return Ok(status),
        }
    }
    if front == Front::Screen {
        startup.repeat(shell);
    }
    terminal::interact(shell, startup.tty, front)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check_is_explained(command: &clap::Command) {
        assert!(command.get_about().is_some(), "{command}");
        for argument in command.get_arguments() {
            assert!(
                argument.get_help().is_some(),
                "{command} {}",
                argument.get_id()
            );
        }
        command.get_subcommands().for_each(check_is_explained);
    }

    #[test]
    fn every_command_and_flag_is_explained() {
        Cli::command().debug_assert();
        check_is_explained(&Cli::command());
    }

    #[test]
    fn the_help_names_every_extension() {
        for kind in basement_session::notations::kinds() {
            assert!(
                AFTER_HELP.contains(&format!(" .{}", kind.name)),
                "{}",
                kind.name
            );
        }
    }
}
