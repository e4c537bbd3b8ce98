//! Migrations between two hosts on loopback, beside `spawn` on another Erlang node.

use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::measure::{Trial, compare, program, race};

/// A server that ends with the benchmark.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// Starts a command, unless it is not installed, and waits until a port is open.
fn start(command: &mut Command, port: u16) -> Option<Running> {
    let quiet = command
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    let running = Running(quiet.spawn().ok()?);
    (0..100).find(|_| {
        std::thread::sleep(Duration::from_millis(500));
        TcpStream::connect((Ipv4Addr::LOCALHOST, port)).is_ok()
    })?;
    Some(running)
}

fn free_port() -> u16 {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).expect("a free port");
    listener.local_addr().expect("its number").port()
}

fn ours(folder: &Path, port: u16, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_basement"));
    command
        .current_dir(folder)
        .args(arguments.split_whitespace());
    command
        .env("BASEMENT_HOME", folder)
        .env("BASEMENT_SERVER", format!("127.0.0.1:{port}"));
    command
}

/// Both nodes take the port as given, so that no port mapper is started.
fn erlang(folder: &Path, port: u16, arguments: &str) -> Command {
    let mut command = Command::new("erl");
    command.args(["-noshell", "+S", "1", "-start_epmd", "false", "-setcookie"]);
    command.arg(folder.file_name().unwrap_or_default());
    command.args(["-kernel", "inet_dist_use_interface", "{127,0,0,1}"]);
    command
        .args(["-erl_epmd_port", &port.to_string(), "-pa"])
        .arg(folder);
    command.args(arguments.split_whitespace());
    command
}

pub fn run() {
    for (kind, [far, near]) in [
        ("", ["", ""]),
        (", --session", ["--session far.ron", "--session near.ron"]),
    ] {
        let folder = tempfile::tempdir().expect("a folder for keys and images");
        let (folder, port, their_port) = (folder.path(), free_port(), free_port());
        let mut nats = Command::new("nats-server");
        nats.args(["-js", "-a", "127.0.0.1", "-p", &port.to_string(), "-sd"])
            .arg(folder);
        let Some(_server) = start(&mut nats, port) else {
            return println!("nats-server is not installed");
        };
        let granted = ours(folder, port, "cap grant far far.cap").output();
        granted.expect("a capability");
        let _host = start(&mut ours(folder, port, &format!("serve far {far}")), port);
        let _ = Command::new("erlc")
            .arg("-o")
            .arg(folder)
            .arg(program("rival.erl"))
            .status();
        let _node = start(
            &mut erlang(folder, their_port, "-name far@127.0.0.1"),
            their_port,
        );

        for (agents, hops) in [(1, 1000), (1000, 100), (10_000, 20)] {
            let shuttles = |hops: u32| {
                let mut command = ours(
                    folder,
                    port,
                    &format!("--join near --domain far.cap {near}"),
                );
                command
                    .arg(program("shuttle.fs"))
                    .args(["-e", &format!("{hops} {agents} shuttles")]);
                command
            };
            let spawns = |hops: u32| {
                let mut command = erlang(
                    folder,
                    their_port,
                    "-name near@127.0.0.1 -dist_listen false -run rival main",
                );
                command.args([format!("hops {hops}"), agents.to_string()]);
                command
            };
            let trial = |command: &dyn Fn(u32) -> Command| Trial {
                work: command(hops),
                expected: "0".into(),
                idle: command(0),
                count: agents * hops,
            };
            let [ours, theirs] =
                race([trial(&shuttles), trial(&spawns)]).map(|time| time.map(f64::recip));
            let work = format!("migrations of {agents} agents{kind}");
            compare(&work, "/s", ours.expect("basement runs"), "Erlang", theirs);
        }
    }
}
