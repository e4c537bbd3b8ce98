//! Any bytes as an image. What loads is run, looked at and saved again.

#![no_main]

use basement_fuzz::{inspect, session, work};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("fuzzed.ron");
    std::fs::write(&path, bytes).unwrap();
    let mut session = session();
    if session.eval(&format!("load-session \"{}\"", path.display())).is_ok() {
        inspect(&mut session);
        session.load_code("saving", "save-session /dev/null");
        work(&mut session);
    }
});
