//! A session with a folder of its own, and worlds to put in it.

use std::fs;
use std::path::PathBuf;

use basement::{Options, Output, Session, State};
use proptest::test_runner::{Config, RngSeed};
use tempfile::TempDir;

/// Programs that come to an end, and between them use all that a world can hold.
pub const WORLDS: [&str; 4] = [
    include_str!("../../images/worlds/couriers.fs"),
    include_str!("../../images/worlds/kitchen.fs"),
    include_str!("../../images/worlds/shifter.fs"),
    include_str!("../../images/worlds/crowd.fs"),
];

/// The same cases in every run. `PROPTEST_CASES` asks for more.
pub fn seeded(cases: u32) -> Config {
    let wanted = std::env::var("PROPTEST_CASES").ok();
    Config {
        cases: wanted.and_then(|cases| cases.parse().ok()).unwrap_or(cases),
        rng_seed: RngSeed::Fixed(4),
        failure_persistence: None,
        max_shrink_iters: 50,
        ..Config::default()
    }
}

pub struct Rig {
    pub session: Session,
    /// All that agents have printed.
    pub heard: String,
    folder: TempDir,
}

impl Rig {
    pub fn new(source: &str) -> Rig {
        let mut rig = Rig {
            session: Session::new(&Options::default()).unwrap(),
            heard: String::new(),
            folder: tempfile::tempdir().unwrap(),
        };
        rig.run(source);
        rig
    }

    /// Runs code that must not fail, and returns what the prompt has printed.
    #[track_caller]
    pub fn run(&mut self, code: &str) -> String {
        self.session.load_code("(test)", code);
        while self.session.advance() == State::Busy {}
        let (mut printed, mut reported) = (String::new(), String::new());
        for output in self.session.take_output() {
            match output {
                Output::Text(bytes) => printed += &String::from_utf8_lossy(&bytes),
                Output::Agent { text, .. } => self.heard += &text,
                Output::Report(report) => reported += &report.to_string(),
                _ => {}
            }
        }
        let has_failed = matches!(self.session.state(), State::Finished(_));
        assert!(!has_failed, "`{code}` has failed: {reported}");
        printed
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Code for a word that takes the name of a file in the folder.
    pub fn on_file(&self, word: &str, name: &str) -> String {
        format!("{word} \"{}\"", self.path(name).display())
    }

    /// Runs a word that writes a file, and returns the file.
    #[track_caller]
    pub fn written_by(&mut self, word: &str, name: &str) -> String {
        self.run(&self.on_file(word, name));
        fs::read_to_string(self.path(name)).unwrap()
    }

    #[track_caller]
    pub fn image(&mut self) -> String {
        self.written_by("save-session", "saved.ron")
    }

    /// Loads an image, or says why not.
    pub fn open(&mut self, image: impl AsRef<[u8]>) -> Result<(), String> {
        fs::write(self.path("given.ron"), image).unwrap();
        let loaded = self
            .session
            .eval(&self.on_file("load-session", "given.ron"));
        loaded.map(drop).map_err(|report| report.to_string())
    }

    /// Goes on in a fresh session that knows only the image.
    #[track_caller]
    pub fn reload(&mut self) {
        let image = self.image();
        self.session = Session::new(&Options::default()).unwrap();
        self.open(image).unwrap();
    }

    /// The image without its sources, which record the commands too.
    pub fn state(&mut self) -> String {
        let image = self.image();
        image[..image.find("\n  sources:").unwrap()].to_owned()
    }

    pub fn pids(&mut self) -> Vec<i64> {
        let table = self.run("ps");
        let ids = table.lines().filter_map(|row| row.split(' ').next());
        ids.filter_map(|id| id.parse().ok()).collect()
    }
}
