//! A server, some hosts, and a folder with their keys and images.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{Duration, Instant};

use tempfile::TempDir;

use crate::run::{Ran, finish};
use crate::terminal::Setup;

/// No test comes near this. It turns a hang into a failure.
const DEADLINE: Duration = Duration::from_secs(120);

pub fn wait_until(what: &str, mut is_met: impl FnMut() -> bool) {
    let start = Instant::now();
    while !is_met() {
        assert!(start.elapsed() < DEADLINE, "never: {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// A process that ends with the test.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

pub struct Cluster {
    hosts: BTreeMap<String, Running>,
    arguments: BTreeMap<String, Vec<String>>,
    server: Option<Running>,
    server_flags: Vec<String>,
    pub port: u16,
    folder: TempDir,
}

/// A free port below those that the system hands out, so that it is still free at a restart.
fn free_port() -> u16 {
    static NEXT: AtomicU32 = AtomicU32::new(0);
    let candidate = || (std::process::id() * 64 + NEXT.fetch_add(1, Ordering::SeqCst)) % 10_000;
    let mut ports = std::iter::repeat_with(|| 20_000 + candidate() as u16).take(1000);
    let is_free = |&port: &u16| TcpListener::bind((Ipv4Addr::LOCALHOST, port)).is_ok();
    ports.find(is_free).unwrap()
}

impl Cluster {
    /// A server with JetStream, and `lab.cap` for the domain of a host `a` that has yet to start.
    pub fn new() -> Cluster {
        Cluster::with_server(&["-js"])
    }

    pub fn with_server(flags: &[&str]) -> Cluster {
        let mut cluster = Cluster::without_server();
        cluster.restart_server(flags);
        cluster
    }

    pub fn without_server() -> Cluster {
        let cluster = Cluster {
            hosts: BTreeMap::new(),
            arguments: BTreeMap::new(),
            server: None,
            server_flags: Vec::new(),
            port: free_port(),
            folder: tempfile::tempdir().unwrap(),
        };
        cluster.ok("cap grant a lab.cap", "");
        cluster
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn address(&self) -> String {
        format!("nats://127.0.0.1:{}", self.port)
    }

    pub fn restart_server(&mut self, flags: &[&str]) {
        self.kill_server();
        self.server_flags = flags.iter().map(|&flag| flag.to_owned()).collect();
        self.start_server();
    }

    pub fn start_server(&mut self) {
        // Debian puts it where only root's path leads.
        let debian = Some("/usr/sbin/nats-server").filter(|path| fs::exists(path).unwrap_or(false));
        let server = Command::new(debian.unwrap_or("nats-server"))
            .args([
                "-a",
                "127.0.0.1",
                "-p",
                &self.port.to_string(),
                "-sd",
                "jetstream",
            ])
            .args(&self.server_flags)
            .current_dir(self.folder.path())
            .stderr(Stdio::null())
            .spawn();
        self.server = Some(Running(server.expect("nats-server is installed")));
        let address = (Ipv4Addr::LOCALHOST, self.port);
        wait_until("the server listens", || TcpStream::connect(address).is_ok());
    }

    pub fn kill_server(&mut self) {
        self.server = None;
    }

    fn command(&self) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_basement"));
        command
            .current_dir(self.folder.path())
            .env("BASEMENT_HOME", self.path(".home"))
            .env("BASEMENT_SERVER", self.address())
            .env_remove("BASEMENT_CREDENTIALS");
        command
    }

    pub fn terminal(&self, line: &str) -> Setup {
        let arguments: Vec<&str> = line.split(' ').collect();
        let setup = Setup::new(&arguments).folder(self.folder.path());
        setup.env("BASEMENT_SERVER", &self.address())
    }

    /// Runs basement to its end. The arguments have spaces between them.
    pub fn run(&self, arguments: &str, input: &str) -> Ran {
        finish(self.command().args(arguments.split_whitespace()), input)
    }

    /// What a run prints, with single spaces between its words.
    #[track_caller]
    pub fn ok(&self, arguments: &str, input: &str) -> String {
        let ran = self.run(arguments, input);
        assert_eq!(ran.status, Some(0), "{ran:#?}");
        ran.stdout.split_whitespace().collect::<Vec<_>>().join(" ")
    }

    #[track_caller]
    pub fn refuses(&self, arguments: &str, input: &str, cause: &str) {
        let ran = self.run(arguments, input);
        assert!(
            ran.status == Some(1) && ran.stderr.contains(cause),
            "expected {cause:?}: {ran:#?}"
        );
    }

    /// Starts a host with some source. Any but `a` joins the domain of `a`, unless it names one.
    pub fn serve(&mut self, name: &str, flags: &str, source: &str) {
        let file = format!("{name}.fs");
        self.write(&file, source);
        let domain = if name == "a" || flags.contains("--domain") {
            ""
        } else {
            "--domain lab.cap"
        };
        let line = format!("serve {name} {flags} {domain} {file}");
        let arguments = line.split_whitespace().map(str::to_owned).collect();
        self.arguments.insert(name.to_owned(), arguments);
        self.start(name);
    }

    /// Starts a host with the command line that it had before.
    pub fn start(&mut self, name: &str) {
        let log = File::create(self.path(&format!("{name}.log"))).unwrap();
        let mut command = self.command();
        command.args(&self.arguments[name]).stdin(Stdio::null());
        let child = command.stdout(log.try_clone().unwrap()).stderr(log).spawn();
        self.hosts.insert(name.to_owned(), Running(child.unwrap()));
        wait_until("the host serves", || {
            let has_ended = self
                .hosts
                .get_mut(name)
                .unwrap()
                .0
                .try_wait()
                .unwrap()
                .is_some();
            assert!(!has_ended, "{name} has ended: {}", self.log(name));
            self.log(name).contains("is serving")
        });
    }

    /// Ends a host as a power cut would.
    pub fn kill(&mut self, name: &str) {
        self.hosts.remove(name).unwrap();
    }

    pub fn signal(&self, name: &str, signal: nix::sys::signal::Signal) {
        let pid = nix::unistd::Pid::from_raw(self.hosts[name].0.id() as i32);
        nix::sys::signal::kill(pid, signal).unwrap();
    }

    /// Asks a host to end, and returns its status.
    pub fn stop(&mut self, name: &str) -> Option<i32> {
        self.signal(name, nix::sys::signal::SIGTERM);
        self.hosts.remove(name).unwrap().0.wait().unwrap().code()
    }

    pub fn log(&self, name: &str) -> String {
        self.read(&format!("{name}.log"))
    }

    #[track_caller]
    pub fn wait_for_log(&self, name: &str, text: &str) {
        let what = format!("{name} says {text:?}");
        wait_until(&what, || self.log(name).contains(text));
    }

    /// What some Forth prints inside a host.
    #[track_caller]
    pub fn ask(&self, name: &str, code: &str) -> String {
        self.ok(&format!("attach {name}"), code)
    }

    pub fn wait_for(&self, name: &str, code: &str, expected: &str) {
        let (mut last, start) = (String::new(), Instant::now());
        wait_until("", || {
            assert!(
                start.elapsed() < DEADLINE / 2,
                "`{code}` at {name} gives {last:?}, not {expected:?}\n{}",
                self.log(name)
            );
            let ran = self.run(&format!("attach {name}"), code);
            last = ran.stdout.split_whitespace().collect::<Vec<_>>().join(" ") + &ran.stderr;
            last == expected
        });
    }

    /// Waits until each of these hosts takes agents from each other.
    pub fn connect(&self, names: &[&str]) {
        let code: String = names
            .iter()
            .map(|name| format!("symbol {name} {name} await-host\n"))
            .collect();
        for name in names {
            self.ask(name, &code);
        }
    }
}
