//! A damaged image is refused, or else loads as a session that can be run and inspected.

use std::ops::Range;
use std::sync::LazyLock;

use basement::State;
use proptest::prelude::*;
use proptest::sample::Index;

use super::rig::{Rig, WORLDS, seeded};

const PROMPT: &str = "
    : twice dup + ;  : box create , does> @ twice ;  4 box four  variable n  7 n !
    defer act  ' dup is act  marker undo  :: shared 1+ ;  12 0 <# #s #>  watch n  -1 trace
    24 allocate drop value heap  5 heap !  1.5e  s\" text\"  vocabulary extras";

const NUMBERS: &[&str] = &[
    "0",
    "1",
    "2",
    "3",
    "5",
    "17",
    "63",
    "64",
    "255",
    "256",
    "65535",
    "65536",
    "1048576",
    "134217727",
    "2147483647",
    "4294967295",
    "4294967296",
    "281474976710656",
    "1152921504606846976",
    "6917529027641081856",
    "9223372036854775807",
    "18446744073709551615",
    "-1",
    "-9223372036854775808",
];

static IMAGES: LazyLock<Vec<String>> = LazyLock::new(|| {
    let moments = WORLDS
        .iter()
        .flat_map(|world| [60, 430, 1500].map(|ticks| (world, ticks)));
    let image = |(world, ticks)| {
        let mut rig = Rig::new(&format!("{world}\n{ticks} ticks {PROMPT}"));
        if let Some(last) = rig.pids().last() {
            rig.run(&format!("{last} step"));
        }
        rig.image()
    };
    moments.map(image).collect()
});

#[derive(Clone, Debug)]
enum Damage {
    SetNumber(Index, &'static str),
    NudgeNumber(Index, i8),
    /// One word takes the place of another.
    CopyWord(Index, Index),
    DropLine(Index),
    CopyLine(Index, Index),
    SetByte(Index, u8),
}

/// The runs of bytes of one kind, up to the sources.
fn runs_of(image: &[u8], belongs: fn(&u8) -> bool) -> Vec<Range<usize>> {
    let end = image.windows(8).position(|word| word == b"sources:");
    let mut at = 0;
    let runs = image[..end.unwrap_or(image.len())].chunk_by(|a, b| belongs(a) == belongs(b));
    runs.filter_map(|run| {
        at += run.len();
        belongs(&run[0]).then_some(at - run.len()..at)
    })
    .collect()
}

impl Damage {
    fn inflict(&self, image: &mut Vec<u8>) {
        let pick = |index: &Index, belongs| index.get(&runs_of(image, belongs)).clone();
        let in_line = |byte: &u8| *byte != b'\n';
        let (place, bytes) = match self {
            Damage::SetNumber(at, number) => {
                (pick(at, u8::is_ascii_digit), number.as_bytes().to_vec())
            }
            Damage::NudgeNumber(at, by) => {
                let place = pick(at, u8::is_ascii_digit);
                let old = str::from_utf8(&image[place.clone()])
                    .unwrap()
                    .parse()
                    .unwrap_or(0_u64);
                (
                    place,
                    old.saturating_add_signed((*by).into()).to_string().into(),
                )
            }
            Damage::CopyWord(from, to) => {
                let word = image[pick(from, u8::is_ascii_uppercase)].to_vec();
                (pick(to, u8::is_ascii_uppercase), word)
            }
            Damage::DropLine(at) => (pick(at, in_line), Vec::new()),
            Damage::CopyLine(from, to) => (pick(to, in_line), image[pick(from, in_line)].to_vec()),
            Damage::SetByte(at, byte) => (
                at.index(image.len())..at.index(image.len()) + 1,
                vec![*byte],
            ),
        };
        image.splice(place, bytes);
    }
}

fn damages() -> impl Strategy<Value = Damage> {
    let index = any::<Index>;
    prop_oneof![
        6 => (index(), prop::sample::select(NUMBERS)).prop_map(|(at, to)| Damage::SetNumber(at, to)),
        6 => (index(), -3..=3_i8).prop_map(|(at, by)| Damage::NudgeNumber(at, by)),
        3 => (index(), index()).prop_map(|(from, to)| Damage::CopyWord(from, to)),
        2 => index().prop_map(Damage::DropLine),
        1 => (index(), index()).prop_map(|(from, to)| Damage::CopyLine(from, to)),
        1 => (index(), any::<u8>()).prop_map(|(at, byte)| Damage::SetByte(at, byte)),
    ]
}

/// Runs a command that may fail, and interrupts it if it takes long, as a person would.
fn attempt(rig: &mut Rig, code: &str) {
    let session = &mut rig.session;
    session.load_code("(test)", code);
    if (0..6).all(|_| session.advance() == State::Busy) {
        session.interrupt();
    }
    // This makes the session fit for the next command, also after an error.
    let _ = session.eval("");
}

fn use_thoroughly(rig: &mut Rig) {
    let views = [
        "ps", ".tuples", ".queues", ".stats", ".mesh", ".breaks", ".s",
    ];
    let words = [
        "see four",
        "see twice",
        "help box",
        "four",
        "1 act",
        "n ?",
        "5 box five",
        "heap ? heap free 9 allocate f. order",
    ];
    attempt(rig, "decimal detach  20000 activity-limit");
    for code in views.into_iter().chain(words) {
        attempt(rig, code);
    }
    attempt(rig, &rig.on_file("export", "words.fs"));
    let table = rig.session.eval("ps").unwrap_or_default();
    let pids = table
        .lines()
        .skip(1)
        .filter_map(|row| row.split(' ').next());
    let pids: Vec<&str> = pids.take(4).collect();
    for pid in &pids {
        for word in [
            ".frame",
            ".lut",
            ".atg",
            ".stacks",
            "why",
            "step-over",
            "retry",
        ] {
            attempt(rig, &format!("{pid} {word}"));
        }
    }
    attempt(rig, "-1 untrace  unwatch n");
    for code in [
        "300 ticks",
        "back",
        "3 vms",
        "3000 ticks",
        "4 4 mesh",
        "undo",
    ] {
        attempt(rig, code);
    }
    for pid in &pids {
        attempt(
            rig,
            &format!("{pid} attach  :extra 1 ;  detach  {pid} kill"),
        );
    }
    for code in ["detach  50 ticks"].into_iter().chain(views) {
        attempt(rig, code);
    }
    attempt(rig, &rig.on_file("save-session", "after.ron"));
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn a_damaged_image_never_panics_or_hangs(
        original in any::<Index>(),
        damages in prop::collection::vec(damages(), 1..4),
    ) {
        let mut image = original.get(&IMAGES).clone().into_bytes();
        damages.iter().for_each(|damage| damage.inflict(&mut image));
        let mut rig = Rig::new(": old 6 7 * ;");
        match rig.open(image) {
            Ok(()) => use_thoroughly(&mut rig),
            Err(refusal) => {
                prop_assert!(refusal.contains("cannot load"), "{refusal}");
                prop_assert_eq!(rig.run("old ."), "42 ");
            }
        }
    }
}
