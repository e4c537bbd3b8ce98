//! Bad source gets an error at its place, and changes nothing.

use proptest::prelude::*;

use super::{forth, pios, seeded, session, try_pios};

#[rustfmt::skip]
const MISTAKES: &[(&str, &str, &str)] = &[
    ("1 2 Swpa.16", "Swpa.16", "did you mean `Swap`"),
    ("sub.S", "sub.S", "`sub` has the types 8, 16, 32, 64, F, but not `S`"),
    ("S.to.16", "S.to.16", "only 8, 16, 32, 64 and F convert"),
    ("32768", "32768", "does not fit in 16 bits"),
    ("-129.8", "-129.8", "does not fit in 8 bits"),
    ("0x100.8", "0x100.8", "does not fit in 8 bits"),
    ("2.5", "2.5", "as a float this is `2.5.F`"),
    ("1e999.F", "1e999.F", "does not fit in a float"),
    ("12x", "12x", "is not a number"),
    ("\"open", "\"open", "has no closing"),
    ("\"a\\qb\"", "\\", "is not an escape"),
    ("\"\\xé\"", "\\", "is not an escape"),
    ("1 [ 2", "[", "never closed with `]`"),
    ("{ 1 ]", "{", "never closed with `}`"),
    ("( remark", "(", "never closed with `)`"),
    ("[ Dup ]", "Dup", "only data can stand here"),
    ("again: @agian Goto", "@agian", "did you mean `again`"),
    ("a: 1 a:", "a:", "has a mark `a` already"),
    ("1: main:", "main:", "has mark 1 already"),
    ("40000:", "40000:", "a number from 0 to 32767"),
    ("@:7 Goto", "@:7", "has no mark 7"),
    ("@far/go Call", "@far/go", "there is no tool box `far`"),
    ("@/2", "@/2", "the name of a tool box is 1 to 128 bytes"),
    ("tool a  Dup", "tool", "never closed with `end-tool`"),
    ("tool a  a  end-tool", "a", "`@a Call` calls it"),
    ("tool 0 a end-tool", "0", "1 to 32767"),
    ("tool 5 gate end-tool", "gate", "`gate` is tool 1"),
    ("tool end-tool", "tool", "`tool [NUMBER] NAME ... end-tool`"),
    ("toolbox a  tool b end-tool", "toolbox", "never closed with `end-toolbox`"),
    ("toolbox a  Dup  end-toolbox", "Dup", "cannot stand in a tool box"),
    ("toolbox a at 5,0 end-toolbox", "5,0", "there is no node 5,0"),
    ("toolbox a tool b end-tool tool b end-tool end-toolbox", "b", "has just been defined"),
    ("toolbox a end-toolbox toolbox b tool c @a/d end-tool end-toolbox", "@a/d", "`a` has no tool `d`"),
    ("room 8 0,0\ntoolbox a end-toolbox", "a", "would take 16 bytes on node 0,0, which has room for 8"),
    ("room lots 0,0", "lots", "room for 0 to 268435456 bytes"),
    ("domain d 0,0 copying 0", "0", "a number of calls, from 1 up"),
    ("domain d copying 2", "copying", "a node is written like `2,0`"),
    ("domain d here", "here", "a node is written like `2,0`"),
    ("const c", "const", "`const NAME VALUE`"),
    ("stack 3", "3", "a name has to stand here"),
    ("semaphore s \"x\"", "\"x\"", "an integer of 32 bits"),
    ("start nothing", "nothing", "there is no mark or tool `nothing`"),
    ("enter attic", "attic", "there is no tool box `attic`"),
    (".box", ".box", "you are in no tool box"),
    ("help Dupe", "Dupe", "did you mean `Dup`"),
];

#[test]
fn each_mistake_is_marked_and_explained() {
    for &(source, culprit, explanation) in MISTAKES {
        let mut session = session();
        let report = try_pios(&mut session, source).expect_err(source);
        let place = report.place.as_ref().expect(source);
        assert_eq!(&place.text[place.marked.clone()], culprit, "{report}");
        assert!(report.to_string().contains(explanation), "{report}");
        assert_eq!(forth(&mut session, "agents ."), "0 ", "{source}");
    }
}

#[test]
fn limits_hold_just_under_and_just_over() {
    let string = |length| format!("\"{}\" Pop.S", "x".repeat(length));
    let name = |length| format!("toolbox {} end-toolbox", "x".repeat(length));
    let brackets = |depth| format!("{} {} Pop.B", "[ ".repeat(depth), "] ".repeat(depth));
    let tool = |count| format!("tool long {} end-tool", "Cr ".repeat(count));
    let ports = |length| format!("0.32 [ \"{}\" ] PortOut.B", "x".repeat(length));
    let limits = [
        (string as fn(usize) -> String, 128),
        (name, 128),
        (brackets, 32),
        (tool, 32767),
        (ports, 1024),
    ];
    for (source, most) in limits {
        pios(&mut session(), &source(most));
        let report = try_pios(&mut session(), &source(most + 1)).unwrap_err();
        assert!(
            report.message.contains(&most.to_string()),
            "{}",
            report.message
        );
    }
}

#[test]
fn a_line_that_fails_keeps_the_stacks_and_parks_nobody() {
    let mut session = session();
    pios(&mut session, "tool half  0 div  end-tool\n7");
    let report = try_pios(&mut session, "8 @half Call").unwrap_err();
    assert_eq!(report.place.as_ref().unwrap().column, 14);
    assert!(
        report.to_string().contains("called at (eval):2:9"),
        "{report}"
    );
    assert_eq!(
        pios(&mut session, ".s"),
        "  1 A  <6> 7 8 0\n  2 P  <8> @0:-4\n"
    );
    assert_eq!(
        pios(&mut session, "Pop\n.s"),
        "  1 A  <4> 7 8\n  2 P  <0>\n"
    );
    assert_eq!(forth(&mut session, "faults ."), "0 ");
}

#[test]
fn forwarding_addresses_in_a_circle_end_in_an_error() {
    let mut session = session();
    forth(&mut session, "2 1 mesh  symbol TOOLBOX");
    pios(
        &mut session,
        "toolbox lost  tool 2 go end-tool  end-toolbox",
    );
    forth(
        &mut session,
        "1 kill  TOOLBOX 0b10000 5 rm  TOOLBOX 0 1 1 0 5 out",
    );
    forth(&mut session, "1 0 visit  TOOLBOX 0 1 0 0 5 out");
    let report = try_pios(&mut session, "@lost/2 Call").unwrap_err();
    assert_eq!(report.message, "no tool box `lost` can be found");
}

#[rustfmt::skip]
const FRAGMENTS: &[&str] = &[
    "toolbox", "end-toolbox", "tool", "end-tool", "stack", "semaphore", "const", "start", "enter",
    "see", "at", "room", "domain", ".box", ".s", "a", "gate", "a:", "@a", "@a/a:a", "@", ":", "/",
    "'", "'é", "0,0", "1", "-1.8", "0x", ".", "\"", "\"é\\", "{", "}", "[", "]", "code[", "(", ")",
    "\\", "\n", "\n", "Mark", "Dup.", "\u{a0}", "Anchor",
];

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn any_error_has_a_place(words in proptest::collection::vec(proptest::sample::select(FRAGMENTS), 1..10)) {
        if let Err(report) = try_pios(&mut session(), &words.join(" ")) {
            prop_assert!(report.place.is_some(), "{report}");
        }
    }
}
