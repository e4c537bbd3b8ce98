//! `basement check`, and the same hints at the prompt.

use std::path::Path;

use crate::run::{Ran, basement, basement_in};

fn check(source: &str) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.fs"), source).unwrap();
    let ran = basement_in(folder.path(), &["check", "a.fs"], "");
    assert_eq!(
        std::fs::read_dir(folder.path()).unwrap().count(),
        1,
        "it has written a file"
    );
    ran
}

#[rustfmt::skip]
const MISTAKES: &[(&str, &str)] = &[
    (": f ( a b -- c ) + + ;", "`f` takes 3 and leaves 1, which is not what its stack comment says"),
    (": g dup ; : f ( n -- n ) g ;", "`f` takes 1 and leaves 2"),
    (": f ( n -- n! ) dup 1 > if dup 1- recurse then ;", "the branches of `f` leave stacks that differ by 1 cell"),
    (": f if 1 2 else 3 then ;", "the branches of `f` leave stacks that differ by 1 cell"),
    ("agent a :*x 1 + drop ; end-agent", "this takes more than the stack holds in `x`"),
    ("agent a :*x 1 0b10 2 -1 tryin 0= if drop then ; end-agent", "differ by 4 cells"),
    ("agent a :*x ; :*y ; :%t |x . |y . ; t end-agent", "no transition can reach `y`"),
    ("agent a :*x ; :*y ; :%t |x 1 ?y . ; t end-agent", "`y` has no row"),
    ("agent a :*x 1 0b100 2 in ; end-agent", "the mask 0b100 does not fit a tuple of 2 fields"),
    (": f ( a b c d -- a b ) 2swap ;", "`f` takes 4 and leaves 4"),
    (": f ( a b -- ) if 1 then swap if 2 else 3 then drop ;", "the branches of `f`"),
    (": f ( -- ) ( F: r -- ) f>s ;", "`f` takes 0 and leaves 1"),
    (": f 0 out ;", "a tuple has 1 to 32 fields, not 0"),
    ("agent a signal ring :*x ring 5 timer ; end-agent", "`a` has no handler `:$ring`"),
    ("agent a signal ring :*x 0 ring parent @ raise ; end-agent", "no class has a handler `:$ring`"),
    ("agent a :*x t+(x,3) ; :%t |x {1 0 ?x } {2 0 ?x } . ; t end-agent", "the row of `x` has no block 3; it has 1, 2"),
];

#[test]
fn finds_each_kind_of_mistake() {
    for (source, hint) in MISTAKES {
        let ran = check(source);
        assert!(
            ran.stderr.contains(hint) && ran.stderr.contains("a.fs:1:"),
            "{source}\n{}",
            ran.stderr
        );
        assert_eq!(
            (ran.stderr.matches("hint:").count(), ran.status),
            (1, Some(1)),
            "{}",
            ran.stderr
        );
    }
}

/// What the class compiler has to say, which a script hears too.
#[rustfmt::skip]
const CLASHES: &[(&str, &str)] = &[
    ("agent a :$COIN drop ; :$coin drop ; end-agent", "`:$coin` will not run for `COIN`"),
    ("agent a :$coin drop ; signal COIN end-agent", "`:$coin` will not run for `COIN`"),
    ("signal COIN agent a :$coin drop ; end-agent", "`:$coin` will not run for `COIN`"),
    ("agent a :$COIN drop ; end-agent amend a :$coin drop ; end-agent", "`:$coin` will not run for `COIN`"),
    ("agent a :$COIN drop ; end-agent 0 a spawn attach :$coin drop ; detach", "`:$coin` will not run for `COIN`"),
    ("agent a enum E S ; :$S drop ; end-agent", "`:$S` will not run for the constant `S`, which is 0"),
    ("const S 5 agent a :$S drop ; end-agent", "`:$S` will not run for the constant `S`, which is 5"),
    ("agent a :f ; :*x f ; end-agent amend a :F ; end-agent", "nothing uses `F`: it differs in case from `f`"),
    ("agent a const N 1 :*x N . ; end-agent amend a const n 2 end-agent", "nothing uses `n`"),
    ("agent Bee end-agent agent bee end-agent", "`bee` differs in case from the class `Bee`"),
    ("agent timer :*x 1 5 timer ; end-agent", "`timer` is this class here"),
    ("agent a :char ; end-agent", "`char` is syntax of Agent FORTH"),
    (": max + ; agent a :*x 1 2 max . ; end-agent", "`max` is the built-in word here"),
    ("::max + ; agent a :*x 1 2 max . ; end-agent", "`import max` gives this class your own"),
    ("agent a var i integer :*x 3 0 do i . loop ; end-agent", "`i` is the address of your variable here"),
];

#[test]
fn a_name_that_misleads_gets_a_hint_even_in_a_script() {
    for (source, hint) in CLASHES {
        let ran = basement(&["-e", source], "");
        let hints = ran.stderr.matches("hint:").count();
        assert!(
            ran.stderr.contains(hint) && (hints, ran.status) == (1, Some(0)),
            "{source}\n{}",
            ran.stderr
        );
    }
}

#[test]
fn passes_correct_programs() {
    let ran = check(include_str!("check/correct.fs"));
    assert_eq!((&*ran.stderr, ran.status), ("", Some(0)));
}

#[test]
fn counts_lines_in_a_long_file() {
    let ran = check(&": f ( -- ) ;\n: g ( -- ) 1 ;\n".repeat(200));
    for line in (2..=400).step_by(2) {
        assert!(ran.stderr.contains(&format!("a.fs:{line}:1")), "{line}");
    }
}

#[test]
fn the_prompt_gives_the_same_hints() {
    for (source, hint) in MISTAKES {
        let ran = basement(&[], &format!("{source}\n"));
        assert!(
            ran.stderr.contains(hint) && ran.status == Some(0),
            "{source}\n{}",
            ran.stderr
        );
    }
}

#[test]
fn says_nothing_where_the_code_is_right_or_it_cannot_tell() {
    let source = r"
        : fact ( n -- n! ) dup 1 > if dup 1- recurse * then ;
        : many ( n -- 0 1 ... ) 0 ?do i loop ;
        : maybe ( n -- n true | false ) dup if true else drop false then ;
        : flagged dup if true else drop false then ;
        : nonzero ( n -- ) ?dup if . then ;
        : wide ( a b -- d ) m* ;
        : distance ( x y -- d ) - abs ;
        : keeps ( a b -- a b' ) 1+ ;
        : fails ( n -- n ) dup 0< if 1 2 -24 throw then ;
        : array ( n -- addr ) create cells allot does> swap cells + ;
        : name ( n -- addr u ) case 1 of s\x22 one\x22 endof s\x22 other\x22 rot endcase ;
        agent first signal ping :*x 0 ping 2 raise  1 0b10 2 9 tryin if 2drop 2drop else drop then ; end-agent
        agent second :$ping drop ; end-agent";
    let ran = check(&source.replace(r"\x22", "\""));
    assert_eq!((&*ran.stderr, ran.status), ("", Some(0)));
}

#[test]
fn compiles_with_the_files_own_defining_words_and_runs_nothing() {
    let ran = check(
        r#"
        : table create cells allot ;  2 3 * constant size  size table t  hex FF constant top  decimal
        : forever begin again ;  : crash 0 @ ;  : write s" out.txt" w/o create-file throw drop ;
        agent loud :*x ." agent" ; :%t |x 1 ?x . ; t end-agent
        ." hello" forever crash write  s" b.txt" w/o create-file  0 loud spawn settle  1 0b1 1 in
        save-session s.ron
        key bye  : uses t top nothing-of-that-name ;"#,
    );
    assert_eq!((&*ran.stdout, ran.status), ("", Some(1)));
    assert!(
        ran.stderr
            .starts_with("error: unknown word `nothing-of-that-name`"),
        "{}",
        ran.stderr
    );
}

#[test]
fn no_example_of_ours_gets_a_hint() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let folders =
        ["words/examples", "words/library", "words/sessions"].map(|folder| root.join(folder));
    let files = folders
        .iter()
        .flat_map(std::fs::read_dir)
        .flatten()
        .map(|entry| entry.unwrap().path());
    let checked = files.inspect(|file| {
        let ran = basement_in(root, &[Path::new("check"), file], "");
        assert_eq!(
            (&*ran.stderr, ran.status),
            ("", Some(0)),
            "{}",
            file.display()
        );
    });
    assert!(checked.count() > 5);
}
