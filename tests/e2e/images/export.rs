//! `export` writes source that loads again, and means the same.

use super::rig::{Rig, WORLDS};

/// Checks the export, and that a probe prints the same in a session that has only that.
#[track_caller]
fn check(typed: &str, probe: &str, expected: &[&str]) {
    let mut rig = Rig::new(typed);
    rig.reload();
    let source = rig.written_by("export", "words.fs");
    assert_eq!(source.lines().collect::<Vec<_>>(), expected);
    let mut loaded = Rig::new("");
    assert_eq!(loaded.run(&source), "");
    assert_eq!(loaded.written_by("export", "words.fs"), source);
    assert_eq!(loaded.run(probe), rig.run(probe));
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
            ": five 5 ; immediate \\ at once",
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
            "1 2 + dup * constant nine",
            "variable n  7 n !",
            "4 value v",
            "defer act",
            "defer later",
            "create t 1 , ' old , n , 10 cells allot 65 ,",
            ": box create , does> @ ;",
            "8 box eight",
            ":noname 2 * ; is act",
            ": found 6 ;",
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
            ":: outer inner 1+ ;",
            "agent a const N 5 :*go KEY N 2 out ; end-agent",
            ": start 0 a spawn drop ;",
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
            "  cell% field tail",
            "end-struct node%",
            "",
            "synonym plus +",
        ],
    );
}

#[test]
fn wordlists_stay_apart() {
    check(
        "wordlist constant tools\nget-current tools set-current  : twice 2 * ;  : drop ;  set-current
         vocabulary shop  also shop definitions  : twice 3 * ;  previous definitions
         tools >order  : four 2 twice ;",
        "four . 1 2 drop . . also shop 1 twice . order",
        &[
            "only forth definitions",
            "",
            "wordlist constant tools",
            "tools >order definitions",
            ": twice 2 * ;",
            ": drop ;",
            "previous definitions",
            "vocabulary shop",
            "also shop definitions",
            ": twice 3 * ;",
            "previous definitions",
            "tools >order",
            ": four 2 twice ;",
        ],
    );
}

#[test]
fn what_depended_on_its_time_is_written_as_it_came_out() {
    check(
        r#"variable n  5 n !  : then-n ( -- n ) [ n @ ] literal ;  n @ constant five  6 n !
           : noisy create , ." made" does> @ ;  3 noisy three
           s" : loud 3 0 do i 1 = if leave then i . loop ;  loud" evaluate"#,
        "then-n . five . three . loud n ?",
        &[
            "variable n  6 n !",
            ": then-n ( -- n ) 5 ;",
            "5 constant five",
            r#": noisy create , ." made" does> @ ;"#,
            "create three ' noisy 1 inner-xt (does>) 3 ,",
            ": loud 3 0 do i 1 = if leave then i . loop ;",
        ],
    );
}

#[test]
fn the_heap_and_what_is_hidden_get_names() {
    check(
        r#"16 allocate throw value cell-pair  7 cell-pair cell+ !
           2variable title  s" Basement" title 2!
           : old 1 ;  ' old  : old 2 ;  variable hook  hook !"#,
        "cell-pair cell+ ? title 2@ type hook @ execute . old .",
        &[
            "16 allocate throw constant (block-1) 7 (block-1) 8 + !",
            r#"s" Basement" save-mem drop constant (block-2)"#,
            "(block-1) value cell-pair",
            "2variable title  8 title ! (block-2) title 8 + !",
            ": old 1 ;",
            "synonym (old-1) old",
            ": old 2 ;",
            "variable hook  ' (old-1) hook !",
        ],
    );
}

#[test]
fn clauses_are_kept_as_queries_have_left_them() {
    check(
        "%eel\nfact(1).\nfact(2).\n?- op(200, xfy, &), retract(fact(1)).\n?- assertz(seen(a & 'B')), assertz(seen('$VAR'(1))).",
        "%eel\n?- fact(X) ; seen(X).",
        &[
            "%eel",
            "fact(1).",
            "fact(2).",
            ":- op(200, xfy, &).",
            ":- retractall(fact(_)).",
            ":- assertz(fact(2)).",
            ":- retractall(seen(_)).",
            ":- assertz(seen(a&'B')).",
            ":- assertz(seen('$VAR'(1))).",
        ],
    );
}

#[test]
fn scripts_come_from_an_image_too_and_a_model_gets_a_new_id() {
    let mut rig = Rig::new("%scriptic\nhello = { 1 . }\nrun hello\n%am\ndefine a = 1;\n%forth\n");
    rig.reload();
    let source = rig.written_by("export", "words.fs");
    assert!(
        source.contains("hello = { 1 . }") && !source.contains(".pid"),
        "{source}"
    );
    rig.run(": id model.pid ;");
    let source = rig.written_by("export", "words.fs");
    assert!(
        source.starts_with("\\ Beware: `model.pid` stays the old id"),
        "{source}"
    );
}

#[test]
fn what_source_cannot_hold_is_named_at_its_top() {
    let mut rig = Rig::new(
        "variable line  source drop line !  : w 1 ;
         : inner 1 ;  ::outer inner ;  ::same 2 ;  import outer  import same  redefine inner 2 ;
         %scriptic\nkept = { 1 . }\nstale = { w . }\n%forth\n: w 2 ;
         %pios\ntoolbox a\n stack same 1 2\n stack jobs\n semaphore free 1\nend-toolbox
         toolbox b\n const N 1\n tool old N end-tool\nend-toolbox
         enter b\nconst N 2\ntool new again: N @again end-tool
         enter a\n5 jobs Put\n%forth\n",
    );
    let source = rig.written_by("export", "words.fs");
    let losses = source
        .lines()
        .filter_map(|line| line.strip_prefix("\\ Beware: "));
    assert_eq!(
        losses.collect::<Vec<_>>(),
        [
            "`line` holds the address of a line of input, which is 0 in the export.",
            "`outer` is imported with the present code, not with the one it has.",
            "the stack `jobs` of the tool box `a` begins as it was declared, not as it is now.",
            "the tool `b.old` gets the present value of `N`, not the one it has.",
            "the Forth in the script `stale` no longer reads as it did; define the script again.",
        ]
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
