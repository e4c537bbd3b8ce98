//! Every instruction for every type, and byte code that nobody would write.

use basement::Session;
use proptest::collection::vec;
use proptest::prelude::*;

use super::{forth, pios, seeded, session};

/// For each type, three literals in rising order, with what `Print` makes of them.
const SAMPLES: [(&str, [(&str, &str); 3]); 8] = [
    ("8", [("-7.8", "-7"), ("2.8", "2"), ("100.8", "100")]),
    ("16", [("-700", "-700"), ("2", "2"), ("256", "256")]),
    (
        "32",
        [("-7.32", "-7"), ("255.32", "255"), ("65536.32", "65536")],
    ),
    (
        "64",
        [
            ("-7.64", "-7"),
            ("1.64", "1"),
            ("4294967296.64", "4294967296"),
        ],
    ),
    (
        "F",
        [("-7.5.F", "-7.5"), ("-0.25.F", "-0.25"), ("2.F", "2.0")],
    ),
    ("S", [("\"ab\"", "ab"), ("\"abc\"", "abc"), ("\"b\"", "b")]),
    (
        "B",
        [
            ("[ \"ab\" ]", "ab"),
            ("[ \"abc\" ]", "abc"),
            ("[ \"b\" ]", "b"),
        ],
    ),
    (
        "Path",
        [("@:1", "@:1"), ("@2:3", "@2:3"), ("@far/4:5", "@far/4:5")],
    ),
];

#[test]
fn stack_instructions_work_on_every_type() {
    let mut session = session();
    let effects: [(&str, &[usize]); 7] = [
        ("Pop.$", &[0, 1]),
        ("Dup.$", &[0, 1, 2, 2]),
        ("Swap.$", &[0, 2, 1]),
        ("Over.$", &[0, 1, 2, 1]),
        ("Rot.$", &[1, 2, 0]),
        ("2 Pick.$", &[0, 1, 2, 0]),
        ("2 Put.$ Pop.$ 2 Get.$", &[0, 2]),
    ];
    for (ty, samples) in SAMPLES {
        let literals = samples.map(|(literal, _)| literal).join(" ");
        for (code, left) in effects {
            let prints = "Print.$ Cr ".repeat(left.len());
            let line = format!("{literals} {code} {prints} ReadA.SP Print.32").replace('$', ty);
            let expected: String = left
                .iter()
                .rev()
                .map(|&at| format!("{}\n", samples[at].1))
                .collect();
            assert_eq!(pios(&mut session, &line), expected + "0", "{line}");
        }
    }
}

#[test]
fn comparisons_work_on_every_type() {
    let mut session = session();
    for (ty, samples) in &SAMPLES[..7] {
        for (i, j) in [(0, 1), (1, 2), (2, 0), (1, 1)] {
            let (a, b) = (samples[i].0, samples[j].0);
            let line =
                ["<", ">", "=", "<=", ">=", "<>"].map(|op| format!("{a} {b} {op}.{ty} Print"));
            let expected = [i < j, i > j, i == j, i <= j, i >= j, i != j];
            let expected = expected.map(|holds| u8::from(holds).to_string());
            assert_eq!(
                pios(&mut session, &line.join(" ")),
                expected.concat(),
                "{a} {b}"
            );
        }
    }
}

#[test]
fn floats_calculate_and_convert() {
    let mut session = session();
    let mut value = |code: &str| pios(&mut session, code);
    let results =
        ["add", "sub", "mul", "div"].map(|op| value(&format!("-7.5.F 2.F {op}.F Print.F")));
    assert_eq!(results, ["-5.5", "-9.5", "-15.0", "-3.75"]);
    assert_eq!(value("1.F 0.F div.F Print.F"), "inf");
    assert_eq!(value("2.5.F F.to.F Print.F"), "2.5");
    for ty in ["8", "16", "32", "64"] {
        assert_eq!(
            value(&format!("-128.9.F F.to.{ty} {ty}.to.F Print.F")),
            "-128.0"
        );
    }
}

#[test]
fn an_agent_knows_itself() {
    let mut session = session();
    assert_eq!(pios(&mut session, "Self Print.64"), "2");
    assert_eq!(
        pios(
            &mut session,
            "Now 3 Sleep Now Swap.64 sub.64 1000.64 div.64 Print.64"
        ),
        "3"
    );
    let mut thrown: Vec<char> = pios(&mut session, &"1 3 Random Print ".repeat(40))
        .chars()
        .collect();
    thrown.sort_unstable();
    thrown.dedup();
    assert_eq!(thrown, ['1', '2', '3']);
}

/// The low bits of a number, as a signed one.
fn wrap(number: i128, bits: u32) -> i128 {
    number << (128 - bits) >> (128 - bits)
}

/// Byte code that is sound: anything without an operand, and literals of every type.
fn sound_code() -> impl Strategy<Value = Vec<u8>> {
    let with = |head: Vec<u8>, data: Vec<u8>| [head, data].concat();
    let bytes = |count| vec(any::<u8>(), count);
    let instruction = prop_oneof![
        8 => (0x0a..=0xf9_u8).prop_map(|opcode| vec![opcode]),
        6 => (-3..8_i16).prop_map(move |n| with(vec![0x02], n.to_le_bytes().into())),
        3 => (0..40_i32).prop_map(move |n| with(vec![0x03], n.to_le_bytes().into())),
        1 => bytes(1..2).prop_map(move |data| with(vec![0x01], data)),
        1 => bytes(8..9).prop_map(move |data| with(vec![0x04], data)),
        1 => any::<u64>().prop_map(move |n| with(vec![0x05], (n | 0x7ff << 52).to_le_bytes().into())),
        1 => bytes(8..9).prop_map(move |data| with(vec![0x05], data)),
        1 => bytes(0..9).prop_map(move |data| with(vec![0x06, data.len() as u8], data)),
        1 => bytes(0..9).prop_map(move |data| with(vec![0x07, data.len() as u8, 0, 0, 0], data)),
        1 => (0..8_u8).prop_map(|tool| vec![0x08, 8, 1, 0, 2, tool, 0, 0, 0, 3]),
        1 => Just(vec![0x08, 11, 1, 0, 2, 2, 0, 0, 0, 3, b'b', 1, 6]),
    ];
    vec(instruction, 0..60).prop_map(|instructions| instructions.concat())
}

/// Makes tool 7 of some bytes, if `Codify` accepts them.
fn codify(session: &mut Session, code: &[u8]) -> bool {
    let text: String = code.iter().map(|byte| format!("\\x{byte:02x}")).collect();
    let line = format!("7 0.32 NewStack Pop [ \"{text}\" ] 0.32 7 Poke 7 Codify Print");
    pios(session, &line) == "1"
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn integers_wrap_at_their_width(a: i64, b: i64, small in -3..3_i64) {
        let mut session = session();
        for (bits, b) in [8, 16, 32, 64].into_iter().flat_map(|bits| [(bits, b), (bits, small)]) {
            let (a, b) = (wrap(a.into(), bits), wrap(b.into(), bits));
            let results = [
                ("add", Some(a + b)), ("sub", Some(a - b)), ("mul", Some(a * b)),
                ("div", a.checked_div(b)), ("mod", a.checked_rem(b)),
                ("and", Some(a & b)), ("or", Some(a | b)), ("xor", Some(a ^ b)),
            ];
            let mut line = format!("{b}.{bits} not.{bits} Print Cr ");
            let mut expected = format!("{}\n", u8::from(b == 0));
            for (op, result) in results.into_iter().filter_map(|(op, result)| Some((op, result?))) {
                line += &format!("{a}.{bits} {b}.{bits} {op}.{bits} Print.{bits} Cr ");
                expected += &format!("{}\n", wrap(result, bits));
            }
            for to in [8, 16, 32, 64] {
                line += &format!("{a}.{bits} {bits}.to.{to} Print.{to} Cr ");
                expected += &format!("{}\n", wrap(a, to));
            }
            prop_assert_eq!(pios(&mut session, &line), expected);
        }
    }

    #[test]
    fn a_listing_assembles_to_the_same_bytes(code in sound_code()) {
        let mut session = session();
        prop_assert!(codify(&mut session, &code));
        let listing = pios(&mut session, "see 7");
        let body = listing.strip_prefix("tool 7 tool-7").and_then(|rest| rest.strip_suffix("end-tool\n"));
        let text: String = code.iter().map(|byte| format!("\\x{byte:02x}")).collect();
        let line = format!("code[ {} ] [ \"{text}\" ] =.B Print", body.unwrap());
        prop_assert_eq!(pios(&mut session, &line), "1");
    }

    /// Its mark 0 carries on after every error, so all of the code is reached.
    #[test]
    fn no_byte_code_harms_the_host(code in sound_code(), damage in any::<Option<(usize, u8)>>()) {
        let mut code = [code, vec![0xd1, 0x09, 0, 0, 0x24]].concat();
        if let Some((at, byte)) = damage {
            let at = at % code.len();
            code[at] = byte;
        }
        let mut session = session();
        forth(&mut session, "2 2 mesh");
        pios(&mut session, "room 2000 0,0..1,1\ntoolbox b at 1,1  tool 2 back end-tool  end-toolbox");
        if codify(&mut session, &code) {
            pios(&mut session, "start 7  1.64 2.64 3.64 4.64 5.64 6.64");
        } else {
            prop_assert!(damage.is_some());
        }
        forth(&mut session, "2 ms ps");
        let folder = tempfile::tempdir().unwrap();
        let image = folder.path().join("image.ron");
        let before = forth(&mut session, &format!("ps save-session {}", image.display()));
        forth(&mut session, &format!("load-session {}", image.display()));
        prop_assert_eq!(forth(&mut session, "ps"), before);
    }
}

#[test]
fn the_manual_has_every_instruction_with_its_opcode() {
    let (mut session, manual) = (session(), include_str!("../../../docs/pios.md"));
    let overview = pios(&mut session, "help");
    let (_, names) = overview.split_once("instructions:").unwrap();
    assert_eq!(names.split_whitespace().count(), 71);
    for name in names.split_whitespace() {
        let help = pios(&mut session, &format!("help {name}"));
        let (effect, meaning) = help.split_once(" )\n  ").unwrap();
        let effect = effect.split_once("( ").unwrap().1;
        let (meaning, opcodes) = meaning.split_once('\n').unwrap();
        let opcode = &opcodes.split_once("0x").unwrap().1[..2];
        let row = manual
            .lines()
            .find(|row| row.starts_with(&format!("| {opcode} | `{name}` |")));
        let ending = format!("| `{effect}` | {meaning} |");
        assert!(row.is_some_and(|row| row.ends_with(&ending)), "{help}");
    }
}
