//! `export` writes source that loads again, and means the same.

use super::rig::{Rig, WORLDS};

/// Checks the export, and that a probe prints the same in a session that has only that.
#[track_caller]
fn check(typed: &str, probe: &str, expected: &[&str]) {
    let mut rig = Rig::new(typed);
    rig.reload();
    let source = rig.written_by("export", "words.fs");
    assert_eq!(source.lines().collect::<Vec<_>>(), expected);
    assert_eq!(Rig::new(&source).run(probe), rig.run(probe));
}

#[test]
fn words_keep_their_text_and_comments_and_commands_are_left_out() {
    check(
        "2 2 mesh\n\\ Square a number.\n: sq ( n -- n' )\n  dup * ;\n3 sq .\n: five 5 ; immediate \\ at once\nhex : mask FF ; decimal",
        "five sq . mask . mesh-size . .",
        &[
            "mesh-size * 1 = [if] 2 2 mesh [then]",
            "",
            "\\ Square a number.",
            ": sq ( n -- n' )",
            "  dup * ;",
            "",
            ": five 5 ; immediate",
            "hex : mask FF ; decimal",
        ],
    );
}

#[test]
fn an_older_definition_stays_only_while_it_is_used() {
    check(
        ": a 1 ;  : a 2 ;  : b a [ a ] literal + ;  : a 3 ;  : c 0 ;  : c 4 ;  : c c 1+ ;",
        "a . b . c .",
        &[
            ": a 2 ;",
            ": b a [ a ] literal + ;",
            ": a 3 ;",
            ": c 4 ;",
            ": c c 1+ ;",
        ],
    );
}

#[test]
fn a_redefinition_takes_the_place_of_the_original_if_it_can() {
    check(
        ": a 1 ;  : b 2 ;  : both a b + ;  redefine a 10 ;  : late 5 ;  redefine b 0 ;  redefine b late ;",
        "both .",
        &[
            ": a 10 ;",
            ": b 2 ;",
            ": both a b + ;",
            ": late 5 ;",
            "redefine b late ;",
        ],
    );
}

#[test]
fn data_is_written_with_what_it_holds_now() {
    check(
        ": old 0 ;  : old 1 ;  $10 constant w  w 2 * constant h  1 2 + dup * constant nine
         variable n  7 n !  3 value v  4 to v  defer act  defer later
         create t 1 , ' old , n , 10 cells allot 65 c, align
         : box create , does> @ ;\n8 box eight
         :noname 2 * ; is act  : found 6 ;  ' found is later",
        "h . nine . n ? v act . later . t cell+ @ execute . t 2 cells + @ ? t 13 cells + c@ . eight .",
        &[
            ": old 1 ;",
            "$10 constant w",
            "w 2 * constant h",
            "9 constant nine",
            "variable n  7 n !",
            "4 value v",
            "defer act",
            "defer later",
            "create t 1 , ' old , n , 10 cells allot 65 ,",
            ": box create , does> @ ;",
            "8 box eight",
            ": found 6 ;",
            ":noname 2 * ; is act",
            "' found is later",
        ],
    );
}

#[test]
fn classes_come_in_their_newest_version_with_what_they_need() {
    check(
        "symbol KEY  :: inner 2 * ;  import inner  :: outer inner 1+ ;
         agent a const N 1 :*go KEY N 2 out ; end-agent
         : start 0 a spawn drop ;
         agent a const N 5 :*go KEY N 2 out ; end-agent
         agent b import outer :*go KEY 3 outer 2 out ; end-agent
         include words/library/edge-finder.fs
         0 b spawn attach :extra 1 ; detach  1 kill",
        "start 0 b spawn drop settle .tuples TOLERANCE .",
        &[
            "symbol KEY",
            ":: inner 2 * ;",
            "import inner",
            "agent a const N 5 :*go KEY N 2 out ; end-agent",
            ": start 0 a spawn drop ;",
            ":: outer inner 1+ ;",
            "agent b import outer :*go KEY 3 outer 2 out ; end-agent",
            "include words/library/edge-finder.fs",
        ],
    );
}

#[test]
fn a_class_from_a_file_of_its_own_and_an_agents_own_words() {
    let mut rig = Rig::new("");
    std::fs::write(rig.path("lone.afl"), "var x integer\n:*wait 0b0 1 in ;\n").unwrap();
    rig.run(&rig.on_file("include", "lone.afl"));
    rig.run("0 lone spawn attach  :peek x ? ;  detach");
    assert_eq!(
        rig.written_by("export", "words.fs"),
        "agent lone\nvar x integer\n:*wait 0b0 1 in ;\nend-agent\n\n\
         \\ Only in agent 1, of the class lone:\n\\   :peek x ? ;\n"
    );
}

#[test]
fn exporting_an_export_changes_nothing() {
    for world in WORLDS
        .into_iter()
        .chain(["demo edges", "demo bakery", "demo adapt"])
    {
        let source = Rig::new(world).written_by("export", "words.fs");
        assert!(source.contains("agent") || source.contains("include"));
        assert_eq!(Rig::new(&source).written_by("export", "words.fs"), source);
    }
}

#[test]
fn other_defining_words_keep_their_lines() {
    check(
        "1.5e fconstant half  1 2 2constant pair\n1 .\nbegin-structure point\n  field: x  field: y\nend-structure\n\
         struct\n  cell% field head\n  cell% field tail\nend-struct node%\nsynonym plus +",
        "half f. pair plus . point . 0 y . 0 tail . node% . .",
        &[
            "1.5e fconstant half",
            "1 2 2constant pair",
            "",
            "begin-structure point",
            "  field: x  field: y",
            "end-structure",
            "",
            "struct",
            "  cell% field head",
            "",
            "cell% field tail",
            "end-struct node%",
            "synonym plus +",
        ],
    );
}

#[test]
fn what_source_cannot_hold_is_said_at_its_top() {
    check(
        "wordlist constant tools\nget-current tools set-current  : twice 2 * ;  : drop ;  set-current
         8 allocate throw free throw  16 allocate 2drop",
        "tools >order  4 twice .",
        &[
            "\\ Beware: the export has all words in one wordlist, where only the newest `drop` can be found.",
            "\\ Beware: the export leaves out what `allocate` has given, so pointers to it lead nowhere.",
            "",
            "wordlist constant tools",
            ": twice 2 * ;",
            ": drop ;",
        ],
    );
}

#[test]
fn an_amended_class_is_exported_whole() {
    check(
        "agent a\n  :step 1 ;\n  :*go step . ;\nend-agent\n: start 0 a spawn drop settle ;\namend a :step 2 ; end-agent",
        "start",
        &[
            "agent a",
            "  :step 2 ;",
            "  :*go step . ;",
            "end-agent",
            "",
            ": start 0 a spawn drop settle ;",
        ],
    );
}
