//! Whatever a session has defined, its export behaves the same, or names what it has lost.

use proptest::prelude::*;

use super::rig::{Rig, seeded};

const STEPS: &str = include_str!("export-steps.txt");

/// Some names of each kind, so that most steps succeed.
const OPENING: &str = r#": w_0 0 ;  : w_1 1 ;  : w_2 2 ;  variable v_0  variable v_1  variable p_0  v_0 p_0 !
    variable x_0  ' w_0 x_0 !  defer d_0  ' w_1 is d_0  0 value l_0  1 value l_1  1 2 2value u_0
    s" first" 2constant s_0  1e fconstant f_0  2e fvalue g_0  const K_0 0  :: e_0 0 ;
    vocabulary o_0  wordlist constant i_0  : box create , does> @ ;"#;

/// How to look at each kind of name in the steps.
const PROBES: [(char, &str); 17] = [
    ('w', ": probe {} ; probe .s"),
    ('w', "' {} execute .s"),
    ('v', "{} ?"),
    ('p', "{} @ ?"),
    ('x', "{} @ execute .s"),
    ('d', "{} .s"),
    ('l', "{} ."),
    ('u', "{} .s"),
    ('s', "{} type"),
    ('t', "{} 2@ type"),
    ('f', "{} fs."),
    ('g', "{} fs."),
    ('a', "{} f@ fs."),
    ('K', "{} ."),
    ('c', "0 {} spawn drop settle"),
    ('e', "import {}  {} ."),
    ('w', "3 box probe  probe {} .s"),
];

/// The words that take a name from the input, and define nothing at the prompt.
const NOT_DEFINING: &str = "edit demo debug break unbreak watch unwatch lesson help see disassemble \
    parse-name char [char] action-of postpone [compile] [defined] [undefined] [ifdef] [ifundef] { locals|";

/// How many names there are of each kind. Few, so that they hide one another.
const NAMES: u32 = 2;

fn steps() -> impl Iterator<Item = &'static str> {
    STEPS.lines().filter(|line| !line.starts_with('\\'))
}

/// Fills in a step's braces, from the digits of a number.
fn fill_in(step: &str, mut choices: u64) -> String {
    let mut text = step.to_owned();
    let mut choose = |among: u32| {
        let choice = choices % u64::from(among);
        choices /= u64::from(among);
        choice
    };
    while let Some(at) = text
        .as_bytes()
        .windows(3)
        .position(|it| matches!(it, [b'{', _, b'}']))
    {
        let filling = match &text[at + 1..at + 2] {
            "n" => choose(10).to_string(),
            "w" => format!("w_{}", choose(2 * NAMES)),
            kind => format!("{kind}_{}", choose(NAMES)),
        };
        text.replace_range(at..at + 3, &filling);
    }
    text
}

fn sessions() -> impl Strategy<Value = Vec<String>> {
    let step = (
        prop::sample::select(Vec::from_iter(steps())),
        any::<u64>().no_shrink(),
    );
    prop::collection::vec(
        step.prop_map(|(step, choices)| fill_in(step, choices)),
        1..120,
    )
}

/// What each name does: as the session stands, in each wordlist, and after each marker.
fn behaviour(rig: &mut Rig) -> Vec<(String, Option<String>)> {
    let mut probes = vec![r#"order s" %name%" pad 99 substitute drop type"#.to_owned()];
    for change in [
        "",
        "also o_0 i_0 >order",
        "also o_1",
        "i_1 >order",
        "only forth m_0",
        "m_1",
    ] {
        probes.push(change.to_owned());
        // A marker leaves tokens and strings dangling, and a new word would take their place.
        let is_safe = |&(kind, probe): &(char, &str)| {
            let is_after_marker = change.contains("m_");
            !is_after_marker
                || !(kind == 't' || probe.contains("probe") || probe.contains("import"))
        };
        for (kind, probe) in PROBES.into_iter().filter(is_safe) {
            let names = 0..if kind == 'w' { 2 * NAMES } else { NAMES };
            probes.extend(names.map(|name| probe.replace("{}", &format!("{kind}_{name}"))));
        }
    }
    let mut outcome = |probe: String| {
        // Looking first saves the error's search for a similar name.
        let name = probe
            .split(' ')
            .find(|word| word.contains('_'))
            .unwrap_or("dup");
        let code = format!("clear [defined] {name} [if] {probe} [else] .( none) [then]");
        (probe, rig.session.eval(&code).ok())
    };
    probes.into_iter().map(&mut outcome).collect()
}

fn sorted_lines(text: &str) -> Vec<&str> {
    let mut lines: Vec<&str> = text.lines().collect();
    lines.sort_unstable();
    lines
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 400, ..seeded(16) })]

    #[test]
    fn an_export_behaves_as_its_session(steps in sessions()) {
        let mut session = Rig::new(OPENING);
        for step in &steps {
            let _ = session.session.eval(&format!("decimal clear {step}"));
        }
        let source = session.written_by("export", "words.fs");
        let mut loaded = Rig::new("");
        let printed = loaded.session.eval(&source).map_err(|report| report.to_string());
        prop_assert_eq!(printed, Ok(String::new()), "{}", source);

        // Only a class can lose anything here: its source has to compile again.
        let mut losses = source.lines().filter(|line| line.starts_with("\\ Beware"));
        prop_assert!(losses.clone().all(|loss| loss.contains("`c_")), "{}", source);
        if losses.next().is_none() {
            let again = loaded.written_by("export", "words.fs");
            // A `::` word and a synonym beside it may change places.
            prop_assert!(sorted_lines(&again) == sorted_lines(&source), "first:\n{}\nthen:\n{}", source, again);
            for (is, was) in behaviour(&mut loaded).iter().zip(&behaviour(&mut session)) {
                prop_assert_eq!(is, was, "{}", source);
            }
        }
    }
}

#[test]
fn the_steps_use_every_defining_word() {
    let rows = include_str!("../../../docs/words.md").lines();
    let rows = rows.filter(|row| row.contains("\"name") || row.contains("\"new "));
    let rows = rows.filter(|row| !row.contains("` (agents) |"));
    let words = rows.filter_map(|row| row.strip_prefix("| `")?.split_once("` | "));
    let words: Vec<String> = words.map(|(word, _)| word.replace("\\|", "|")).collect();
    assert!(words.iter().any(|word| word == "variable"));
    let mut known: Vec<&str> = steps().flat_map(str::split_whitespace).collect();
    known.extend(NOT_DEFINING.split_whitespace());
    let missing = Vec::from_iter(words.iter().filter(|word| !known.contains(&word.as_str())));
    assert!(
        missing.is_empty(),
        "export-steps.txt needs a step for {missing:?}"
    );
}
