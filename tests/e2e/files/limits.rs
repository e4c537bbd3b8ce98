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

/// Like [`check`], for a limit that an agent meets in the activity `x`.
fn check_in_agent(limit: u64, class: &str, message: &str) {
    for (count, is_over) in [(limit, false), (limit + 1, true)] {
        let mut session = session();
        let class = class.replace("#N", &count.to_string());
        let code =
            format!("1000000000 activity-limit  0 history-budget  agent a {class} end-agent");
        session.eval(&code).unwrap();
        let why = session.eval("0 a spawn  settle  why").unwrap();
        assert_eq!(why.contains("fault"), is_over, "{count}: {why}");
        assert_eq!(why.contains(message), is_over, "{count}: {why}");
    }
}

#[test]
fn replaced_frames() {
    // Each call removes a word, and so leaves its caller in a replaced frame.
    let words: String = (0..251).map(|number| format!(":w{number} ; ")).collect();
    let class = format!("{words} :dig ?dup if dup a- 1- dig then ;  :*x #N dig ;");
    check_in_agent(250, &class, "too many replaced frames");
}

#[test]
fn instructions_in_an_activity() {
    for (loops, faults) in [(9_999_000, "0 "), (10_000_001, "1 ")] {
        let code = format!("agent a :*x {loops} 0 do loop ; end-agent  0 a spawn settle faults .");
        assert_eq!(session().eval(&code).unwrap(), faults);
    }
}

#[test]
fn an_agents_frame() {
    let class =
        |cells: u32| format!("agent a var x integer[524288] var y integer[{cells}] end-agent");
    // The boot section and the LUT take a few dozen words.
    session().eval(&class(524_200)).unwrap();
    let error = session().eval(&class(524_288)).unwrap_err();
    assert!(
        error.message.contains("at most 1048576 code words"),
        "{error}"
    );
}

#[test]
fn frames_on_a_node() {
    let class = format!("agent a :*x .\" {}\" ; end-agent", "x".repeat(1 << 20));
    let mut session = session();
    let listing = session
        .eval(&format!("{HELPERS} {class}  0 a spawn .frame"))
        .unwrap();
    let words: u64 = listing.split_whitespace().nth(2).unwrap().parse().unwrap();
    let more = (1 << 30) / words - 1;
    session
        .eval(&format!(":noname 0 a spawn drop ; {more} times"))
        .unwrap();
    let error = session.eval("0 a spawn").unwrap_err();
    assert!(
        error.message.contains("pass 1073741824 code words"),
        "{error}"
    );
}

#[test]
fn the_clock() {
    let code = ":noname 1 48 lshift ticks ; #N times";
    check(1 << 14, code, "the clock cannot count that far");
}

#[test]
fn open_files() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let open = format!("s\" {}\" r/o open-file throw drop", file.path().display());
    check(
        512,
        &format!(":noname {open} ; #N times"),
        "at most 512 files",
    );
}

#[test]
fn interpreted_strings() {
    let long = "#N 3 + allocate throw constant text  text #N 3 + 'x' fill
        s\\\" s\\\" \" text swap move  text #N 3 + evaluate";
    check(1 << 24, long, "an interpreted string holds at most 16 MiB");
}

#[test]
fn evaluated_strings() {
    // In kibibytes, since the line that evaluates counts too.
    let comment = "#N 1024 *  dup allocate throw swap  2dup blank  over '\\' swap c!  evaluate";
    check((1 << 16) - 1, comment, "hold at most 64 MiB");
}

#[test]
fn a_line_of_standard_input() {
    let ran = crate::run::basement(&[], &"x".repeat((1 << 26) + 1));
    assert!(ran.stderr.contains("larger than the limit of 64 MiB"));
    assert_eq!(ran.status, Some(1));
}

#[test]
fn one_definition() {
    // Its `;` adds one.
    let code = ": one postpone dup ;  : f [ ' one #N 1- times ] ;";
    check(
        1 << 20,
        code,
        "a definition holds at most 1048576 code words",
    );
}

const HOARDING: &str = "agent hoarder :*go 0 fork drop  60000 0 do i loop  99999 ms ;
    :%life |go 1 ?go . ; end-agent  0 hoarder spawn drop";

#[test]
fn memory_of_the_whole_process() {
    let ran = crate::run::basement(&["--max-memory", "150", "-e", HOARDING], "3000000 ms  1 .");
    assert!(ran.stderr.contains("and the limit is 150 MiB"), "{ran:?}");
    assert_eq!((&*ran.stdout, ran.status), ("", Some(1)));

    let mut terminal =
        crate::terminal::Setup::new(&["--max-memory", "150", "-e", HOARDING]).start();
    terminal.enter("settle");
    terminal.wait_for("and the limit is 150 MiB");
    terminal.wait_for("paused>");
    terminal.enter("clear-world agents 42 + .");
    terminal.wait_for("42  ok");
}

#[test]
fn memory_that_is_taken_at_one_stroke() {
    let fat = "agent fat var x integer[100000] :*w 99999 ms ; end-agent";
    for code in [
        "900000000 allocate throw 900000000 1 fill",
        ": f begin here 30000000 dup allot 1 fill again ; f",
        "512 512 mesh",
        "200 200 mesh 64 vms",
        &format!("{fat} : f 1000 0 do 0 fat spawn drop loop ; f"),
    ] {
        let ran = crate::run::basement(&["--max-memory", "100"], code);
        assert_eq!(ran.status, Some(1), "{code}");
        let told = ran.stderr.split_once("it takes ").map(|(_, rest)| rest);
        match told.and_then(|rest| rest.split(' ').next()?.parse::<u32>().ok()) {
            Some(taken) => assert!(taken <= 150, "{code}: {taken} MiB"),
            None => assert!(ran.stderr.contains("limit on"), "{code}: {}", ran.stderr),
        }
    }
}

/// These fill gigabytes: `cargo test --release --test e2e limits -- --ignored --test-threads 1`
mod large {
    use super::*;

    #[test]
    #[ignore = "large"]
    fn words() {
        let code = ":noname s\" create w\" evaluate ; #N 2 - times";
        check(1 << 20, code, "the dictionary is full: 1048576 words");
    }

    #[test]
    #[ignore = "large"]
    fn code_of_all_words() {
        let word = ": one postpone dup ;  : long s\" : f [ ' one 1000000 times ] ;\" evaluate ;";
        check(
            16,
            &format!("{word} ' long #N times"),
            "full: 16777216 code words",
        );
    }

    #[test]
    #[ignore = "large"]
    fn pieces_of_the_heap() {
        let code = ":noname 1 allocate throw drop ; #N times";
        check(1 << 24, code, "at most 16777216 pieces");
    }

    #[test]
    #[ignore = "large"]
    fn tuples() {
        let class = ":*x #N 0 do 7 1 out loop ;";
        check_in_agent(4_000_000, class, "holds 4000000 tuples already");
    }

    #[test]
    #[ignore = "large"]
    fn processes() {
        let class = ":*x self @ 1 = if #N 1 do 0 a create drop loop then ;";
        check_in_agent(2_000_000, class, "has 2000000 processes already");
    }

    #[test]
    #[ignore = "large"]
    fn signals() {
        let class = ":$s drop ;  :*x #N 0 do 0 s self @ raise loop ;";
        check_in_agent(4_000_000, class, "4000000 signals are waiting already");
    }
}
