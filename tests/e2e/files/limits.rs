//! Just under a limit all is well; just over it there is an error, and the session lives on.

use std::fs::File;

use super::session;

const HELPERS: &str = ": times ( xt n -- ) 0 ?do dup >r execute r> loop drop ;";

/// Runs `code` with each `#N` as the limit, and in another session as one more.
fn check(limit: u64, code: &str, message: &str) {
    for (count, is_over) in [(limit, false), (limit + 1, true)] {
        let mut session = session();
        session.eval(HELPERS).unwrap();
        match session.eval(&code.replace("#N", &count.to_string())) {
            Ok(_) => assert!(!is_over, "{count} is accepted"),
            Err(error) => assert!(
                is_over && error.message.contains(message),
                "{count}: {error}"
            ),
        }
        assert_eq!(session.eval("clear 6 7 * .").unwrap(), "42 ");
    }
}

#[test]
fn stacks() {
    check(65_535, ": f #N 0 do i loop ; f", "stack overflow");
    check(
        65_535,
        ": f #N 0 do 1e loop ; f",
        "floating-point stack overflow",
    );
    // The input and the first call take a cell each.
    let recursion = ": f 1- dup if recurse then ; #N 1- f";
    check(65_535, recursion, "return stack overflow");
}

#[test]
fn data_space() {
    check(1 << 28, "#N allot", "the data space is full");
}

#[test]
fn heap() {
    check(1 << 30, "#N allocate throw", "the heap has no room");
}

#[test]
fn nesting() {
    let code = ": f 1- dup if s\" f\" evaluate then ; #N f";
    check(256, code, "nested more than 256 deep");
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("self.fs");
    std::fs::write(&path, "1- dup [if] include self.fs [then]").unwrap();
    let code = format!("#N 1- include \"{}\"", path.display());
    check(256, &code, "nested more than 256 deep");
}

#[test]
fn file_size() {
    let folder = tempfile::tempdir().unwrap();
    let sized = |bytes: u64| {
        let path = folder.path().join(bytes.to_string());
        File::create(&path).unwrap().set_len(bytes).unwrap();
    };
    [1 << 26, (1 << 26) + 1].into_iter().for_each(sized);
    let folder = folder.path().display();
    let message = "larger than the limit of 64 MiB";
    check(1 << 26, &format!("s\" {folder}/#N\" slurp-file"), message);
    let included = session().eval(&format!("include \"{folder}/67108865\""));
    assert!(included.unwrap_err().message.contains(message));
}

#[test]
fn names_and_wordlists() {
    let name = "pad #N 7 + 'x' fill  s\" create \" pad swap move  pad #N 7 + evaluate";
    check(1024, name, "a name has at most 1024 bytes");
    // Two are built in.
    check(
        65_536,
        ":noname wordlist drop ; #N 2 - times",
        "65536 wordlists",
    );
    check(64, "' also #N 2 - times", "at most 64 wordlists");
}

#[test]
fn definitions() {
    let locals = ": one s\" x\" (local) ; : f [ ' one #N times ] ;";
    check(1024, locals, "at most 1024 locals");
    let nested = ": f [ ' begin #N times  ' again #N times ] ;";
    check(4096, nested, "nested more than 4096 deep");
}

#[test]
fn counted_strings_and_pictures() {
    check(255, "here #N pad place", "at most 255 bytes");
    check(256, "<# here #N holds", "longer than 256 characters");
}

#[test]
fn blocks() {
    check(
        (1 << 20) - 1,
        "#N block",
        "a block's number is 0 to 1048575",
    );
}

#[test]
fn substitutions() {
    let code = "#N allocate throw #N 1- s\" y\" replaces";
    check(1 << 24, code, "at most 16 MiB");
}

#[test]
fn the_world() {
    check(32, "' false #N times #N out", "a tuple has 1 to 32 fields");
    check((1 << 48) / 1000, "#N ms", "a delay is 0 to");
    check(64, "#N vms", "1 to 64");
    let too_wide = session().eval("262145 1 mesh").unwrap_err();
    assert!(too_wide.message.contains("1 to 262144 nodes"));
}

#[test]
fn an_agent() {
    let faultless = "0 a spawn drop  100000 ticks  faults 0<> -301 and throw";
    for (limit, activity) in [(16, "0 new drop"), (256, "i 1+ 1000 timer")] {
        let code = format!("agent a :*x #N 0 do {activity} loop ; end-agent  {faultless}");
        check(limit, &code, "no room");
    }
}
