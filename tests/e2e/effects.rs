//! Every word of the reference is run, and held against its stack effect.
//!
//! The reference is made from the declarations, so a new word is tried here at once. Its
//! arguments follow from their names. If those do not suit it, it needs a row in `SAMPLES`.

use std::fmt::Write;
use std::path::Path;

use basement::{Options, Output, Session, State};
use basement_forth::lint::{Comment, Effect};

use crate::run::basement_in;

/// What every word finds. `$` stands for a folder of its own.
const SETTING: &str = r#"
    2 1 mesh  s" $/blocks" open-blocks
    create buf 256 allot  0 value val  defer def  ' noop is def  : own ;  symbol KEY  signal SIG
    s" $/file" r/w create-file throw constant fid  s" $/empty.fs" w/o create-file throw close-file throw
    ::shared ;
    agent cls
      par p integer  var v integer[32]  :$SIG drop ;  :*wait 1000 ms ;  :*spare {1 } ;
      :%tab |wait {1 } 0 ?spare . |spare . ;
    end-agent
    0 cls spawn constant pid  KEY 1 2 3 out  100 ticks
"#;

/// A value for each name of an argument. Any other name gets a 1.
#[rustfmt::skip]
const ARGUMENTS: &[(&str, &str)] = &[
    ("addr addr1 addr2 c-addr from to buffer text name", "buf"),
    ("d d1 d2 d3 ud ud1 ud2", "1."),
    ("xt xt'", "' noop"),
    ("nt", "s\" dup\" find-name"),
    ("wid widn wid1", "forth-wordlist"),
    ("file", "fid"), ("mode", "r/w"), ("pid", "pid"), ("class", "cls"), ("signal", "SIG"),
    ("y dy", "0"),
];

/// Words, their arguments, and the code that runs them, in which `_` is the word. Empty
/// arguments are found by name. Where an effect has `...`, just the cells that it names are given.
#[rustfmt::skip]
const SAMPLES: &[(&str, &str, &str)] = &[
    // What has to be compiled.
    ("if ?dup-if", "0", ": t _ then ; t"),
    ("ahead", "", ": t _ then ; t"),
    ("else", "", ": t ahead _ then ; t"),
    ("then endif", "", ": t ahead _ ; t"),
    ("begin", "", ": t _ 1 until ; t"),
    ("until", "", ": t begin _ ; t"),
    ("while", "0", ": t begin _ repeat ; t"),
    ("repeat", "", ": t begin 0 while _ ; t"),
    ("again", "", ": t begin exit _ ; t"),
    ("do ?do +do u+do", "1 0", ": t _ loop ; t"),
    ("-do", "0 1", ": t _ 1 -loop ; t"),
    ("-loop", "", ": t 0 1 -do _ ; t"),
    ("loop +loop", "", ": t 1 0 do _ ; t"),
    ("for", "", ": t _ next ; t"),
    ("next", "", ": t 0 for _ ; t"),
    ("leave ?leave i j k", "", ": t 1 0 do 1 0 do 1 0 do _ loop loop loop ; t"),
    ("unloop", "", ": t 1 0 do _ exit loop ; t"),
    ("case", "", ": t _ 0 endcase ; t"),
    ("of", "", ": t case _ endof endcase ; t"),
    ("endof", "", ": t 1 case 1 of _ endcase ; t"),
    ("endcase", "", ": t case _ ; t"),
    ("exit recursive", "", ": t _ ; t"),
    ("recurse", "", ": t 0 if _ then ; t"),
    (">r", "", ": t _ rdrop ; t"),
    ("2>r", "", ": t _ 2rdrop ; t"),
    ("r> rdrop", "", ": t 1 >r _ ; t"),
    ("2r> 2rdrop", "", ": t 1 2 2>r _ ; t"),
    ("r@ 2r@", "", ": t 1 2 2>r _ 2rdrop ; t"),
    ("n>r", "1 1 2", ": t _ rdrop 2rdrop ; t"),
    ("nr>", "", ": t 1 1 2 n>r _ ; t"),
    ("literal 2literal sliteral fliteral", "", ": t _ ;"),
    ("]l", "", ": t [ _ ;"),
    ("compile,", "", ": t [ _ ] ;"),
    ("cs-roll", "0", ": t begin [ _ ] again ;"),
    ("cs-pick", "0", ": t begin [ _ ] again again ;"),
    ("['] [char]", "", ": t _ dup ; t"),
    ("postpone [compile]", "", ": t _ dup ;"),
    ("c\"", "", ": t _ text\" ; t"),
    ("abort\"", "0", ": t _ text\" ; t"),
    ("{: {", "", ": t _ | a :} ; t"),
    ("locals|", "", ": t _ | ; t"),
    ("[:", "", ": t _ ;] ; t"),
    (";]", "", ": t [: _ drop ; t"),
    ("does>", "", ": t create _ ; t u u"),
    (";", "", ": t _"),
    ("[", "", ": t _ ] ;"),
    ("]", "", ": t [ _ ;"),
    (":noname", "", "_ ;"),
    // What parses.
    (": ::", "", "_ new ;"),
    ("redefine", "", "_ own ;"),
    ("agent", "", "_ new end-agent"),
    ("amend", "", "_ cls end-agent"),
    ("ask", "", "_ ;"),
    ("enum", "", "_ SET A ;"),
    ("const", "", "_ A 1"),
    ("import", "", "_ shared"),
    ("synonym", "", "_ new dup"),
    ("to +to", "", "_ val"),
    ("is action-of", "", "_ def"),
    ("' forget see disassemble edit help break [ifdef] [ifundef]", "", "_ own [then]"),
    ("unbreak", "break own", "_ own"),
    ("debug", "", "_ own 0 thaw"),
    ("watch who-wrote", "", "_ (KEY, ?, ?)"),
    ("unwatch", "watch (KEY, ?)\n", "_ (KEY, ?)"),
    ("who-took", "agent taker :*x KEY 4 3 in 2drop ; end-agent 0 taker spawn drop 100 ticks", "_ (KEY, ?, ?)"),
    ("-->", "", "_\n"),
    ("(", "", "_ text)"),
    ("[if] [else]", "", "_ [then]"),
    ("demo", "", "_ clock"),
    ("lesson", "clear-world", "_ 2"),
    ("load-lessons", "", "_ words/lessons/02-words.md"),
    ("include require needs", "", "_ $/empty.fs"),
    ("use save-dot save-stats save-plot save-session export", "", "_ $/new"),
    ("load-session", "save-session $/new.ron", "_ $/new.ron"),
    ("load-grid", "s\" 1,2\" fid write-line throw KEY", "_ $/file"),
    ("%pios %adm %scriptic %eel", "", "_\n%forth"),
    // What needs certain arguments.
    ("fast-forward", "5 ticks 0 rewind 3", "_"),
    ("pick roll", "7 8 1", "_"),
    ("fpick", "1e 1", "_"),
    ("throw ms", "0", "_"),
    ("um/mod", "1. 2", "_"),
    ("set-order", "1 1 2", "_"),
    ("save-input", "", "_ nip nip nip"),
    ("restore-input", "0", "_"),
    ("evaluate", "s\" \"", "_"),
    ("load", "1", "_"),
    ("update", "1 block drop", "_"),
    ("perform", "' noop buf ! buf", "_"),
    ("traverse-wordlist", "' 0= forth-wordlist", "_"),
    (">body defer@", "' def", "_"),
    ("inner-xt", ":noname [: ;] ; 1", "_"),
    ("defer!", "' noop ' def", "_"),
    ("end-structure", "begin-structure new", "_"),
    ("included required slurp-file file-status delete-file open-blocks", "s\" $/empty.fs\"", "_"),
    ("open-file create-file", "s\" $/file\" r/w", "_"),
    ("rename-file", "s\" $/empty.fs\" s\" $/new\"", "_"),
    ("where", "pid", "_"),
    ("link-down link-up", "0 0 1 0", "_"),
    ("mesh", "clear-world 1 1", "_"),
    ("code-limit", "10 1000", "_"),
    ("detach", "pid attach", "_"),
    ("out", "KEY 1 2", "_"),
    ("mark", "KEY 1 2 5", "_"),
    ("in rd rm ?exist", "KEY 0b100 3", "_"),
    ("tryin tryrd", "KEY 0b100 3 -1", "_"),
    ("spawn", "7 1 cls", "_"),
    ("back", "pid step-activity", "_"),
    ("check hint solution", "clear-world lesson 2", "_"),
    ("retry", "agent bad :*x 0 @ ; end-agent 0 bad spawn 100 ticks", "_"),
    ("go-back", "agent writer :*x KEY 1 out ; end-agent 0 writer spawn drop 100 ticks watch (KEY)\n", "_"),
];

/// The same for Agent FORTH, which runs inside an agent.
#[rustfmt::skip]
const AGENT_SAMPLES: &[(&str, &str, &str)] = &[
    ("create", "7 1 cls", "_"),
    ("fork", "7 1", "_"),
    ("t+ t- t*", "ref(wait) 1", "_"),
    ("blmod", "ref(wait) 1 1 1", "_"),
    ("!t", "ref(tab)", "_"),
    ("a- extent", "ref(spare)", "_"),
    ("?block", "0", "_"),
    ("load", "0 new cls", "_"),
    ("run", "7 1 0 new dup cls load 0", "_"),
    ("!cf", "-1", "_"),
    ("c>", "2", "_ dup dup"),
    (">c v>c", "1 1 2 1 new !cf", "_"),
    ("s>c", "1 new !cf", "_"),
    ("r>c", "1 new !cf ref(spare)", "_"),
    ("ref(", "", "ref(wait)"),
];

/// The sections that cannot be run here: syntax inside another notation or a class, and what
/// needs a server.
const SECTIONS_NOT_RUN: [&str; 4] = ["Inside %scriptic", "Classes", "Clusters", "Instructions"];
/// The words that do not come back, or that need a terminal or a server, or a session whose
/// stack has not been touched from outside.
const NOT_RUN: [&str; 7] = [
    "abort",
    "bye",
    "quit",
    "tui",
    "await-host",
    "travel",
    "save-recording",
];

struct Word {
    name: String,
    effect: String,
    is_agents: bool,
}

fn words() -> Vec<Word> {
    let page = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/words.md");
    let (page, mut words) = (std::fs::read_to_string(page).unwrap(), Vec::new());
    for section in page.split("\n## ") {
        if SECTIONS_NOT_RUN.contains(&section.lines().next().unwrap()) {
            continue;
        }
        for row in section.lines().filter(|line| line.starts_with("| `")) {
            let row = row.replace("\\|", "|");
            let cells: Vec<&str> = row.split('`').collect();
            words.push(Word {
                name: cells[1].to_owned(),
                effect: cells[3].to_owned(),
                is_agents: cells[2].contains("(agents)"),
            });
        }
    }
    words.retain(|word| !NOT_RUN.contains(&&*word.name));
    words
}

impl Word {
    /// The two sides of its comment about the data stack, or with `"F:"` the floats.
    fn sides(&self, stack: &str) -> (String, String) {
        let effect = self.effect.split('"').step_by(2).collect::<String>();
        // A tuple's `d` is its number of fields.
        let effect = if effect.contains("a1") {
            effect.replace(" d ", " n ")
        } else {
            effect
        };
        let comments = effect
            .split_terminator(')')
            .map(|one| one.trim().trim_start_matches("( "));
        let mut wanted = comments
            .filter_map(|one| one.strip_prefix(stack))
            .filter(|one| !one.contains(':'));
        let (before, after) = wanted.next().unwrap_or("--").split_once("--").unwrap();
        let named = |side: &str| side.replace("...", "").replace("-1|0|1", "n");
        (named(before), named(after))
    }

    /// Each alternative, as the linter counts it.
    fn effects(&self) -> Vec<Effect> {
        let (before, after) = self.sides("");
        let count = |after| Comment::parse(&format!("( {before} -- {after} )")).effect();
        after
            .split('|')
            .map(|after| count(after).expect(&self.name))
            .collect()
    }

    fn float_effects(&self) -> Vec<Effect> {
        let (before, after) = self.sides("F:");
        let count = |side: &str| side.split_whitespace().count();
        let effect = |after| Effect {
            takes: count(&before),
            leaves: count(after),
        };
        after.split('|').map(effect).collect()
    }

    /// The code that leaves its arguments, and the code that runs it.
    fn sample(&self) -> (String, String) {
        let has = |names: &str, name: &str| names.split(' ').any(|other| other == name);
        let samples = if self.is_agents {
            AGENT_SAMPLES
        } else {
            SAMPLES
        };
        let sample = samples.iter().find(|(names, ..)| has(names, &self.name));
        let plain = if self.effect.contains('"') {
            "_ new"
        } else {
            "_"
        };
        let (given, code) = sample.map_or(("", plain), |&(_, given, code)| (given, code));
        let (before, _) = self.sides("");
        let by_name = before.split_whitespace().map(|item| {
            match ARGUMENTS.iter().find(|(names, _)| has(names, item)) {
                Some((_, "buf")) if self.is_agents => "v",
                Some(_) if item == "d" && has(&before, "c") => "1",
                found => found.map_or("1", |&(_, value)| value),
            }
        });
        let arguments = match given {
            "" => by_name.collect::<Vec<_>>().join(" "),
            given => given.to_owned(),
        };
        let floats = " 1e".repeat(self.float_effects()[0].takes - given.matches("1e").count());
        let pieces = [arguments + &floats, code.replace('_', &self.name)];
        let inside = |code| {
            if self.is_agents {
                format!("cls ask {code} ;")
            } else {
                code
            }
        };
        pieces.map(inside).into()
    }

    /// Runs it on no more than its arguments, and measures the data stack and the floats.
    fn run(&self) -> Result<(Effect, Effect), String> {
        let folder = tempfile::tempdir().unwrap();
        let mut session = Session::new(&Options::default()).unwrap();
        let mut depths_after = |code: &str| {
            let code = code.replace("$/", &format!("{}/", folder.path().display()));
            // For the words that read the keyboard.
            session.type_in(" \n");
            run_briefly(&mut session, &code)?;
            run_briefly(&mut session, "fdepth")?;
            let floats = session.pop().unwrap() as usize;
            Ok::<_, String>((session.stack().len(), floats))
        };
        let (arguments, code) = self.sample();
        depths_after(SETTING)?;
        let (before, after) = (depths_after(&arguments)?, depths_after(&code)?);
        let effect = |takes, leaves| Effect { takes, leaves };
        Ok((effect(before.0, after.0), effect(before.1, after.1)))
    }
}

/// Like `Session::eval`, but a word that never ends is an error too.
fn run_briefly(session: &mut Session, code: &str) -> Result<(), String> {
    session.load_code("(sample)", code);
    let state = (0..100)
        .map(|_| session.advance())
        .find(|&state| state != State::Busy);
    if matches!(state, Some(State::Wants(_))) {
        return Ok(());
    }
    let last = session
        .take_output()
        .into_iter()
        .rev()
        .find_map(|output| match output {
            Output::Report(report) => Some(report.message),
            _ => None,
        });
    Err(format!("{state:?} after {last:?}"))
}

#[test]
fn every_word_does_what_its_stack_effect_says() {
    let (words, mut flaws) = (words(), String::new());
    for word in &words {
        match word.run() {
            Ok((data, floats))
                if word.effects().contains(&data) && word.float_effects().contains(&floats) => {}
            other => writeln!(flaws, "{} {}: {other:?}", word.name, word.effect).unwrap(),
        }
    }
    assert!(flaws.is_empty() && words.len() > 600, "{flaws}");
}

/// The linter follows a word's instructions, whose effects are declared apart from the word's.
#[test]
fn check_agrees_with_every_stack_effect() {
    let mut source = String::new();
    for word in words() {
        let effect = Comment::parse(&word.effect).effect();
        let code = word.sample().1;
        let is_plain = code == word.name || code == format!("cls ask {} ;", word.name);
        if let Some(Effect { takes, leaves }) = effect.filter(|_| is_plain) {
            let (takes, leaves) = ("x ".repeat(takes), "x ".repeat(leaves));
            let definition = format!(": uses ( {takes}-- {leaves}) {} ;\n", word.name);
            source += &match word.is_agents {
                true => format!("agent class{} {definition} end-agent\n", source.len()),
                false => definition,
            };
        }
    }
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("all.fs"), &source).unwrap();
    let ran = basement_in(folder.path(), &["check", "all.fs"], "");
    assert_eq!((&*ran.stderr, ran.status), ("", Some(0)));
    assert!(source.lines().count() > 400);
}

/// This reaches the internal words, which the reference leaves out.
#[test]
fn check_finds_nothing_in_the_prelude() {
    let prelude = Path::new(env!("CARGO_MANIFEST_DIR")).join("words/prelude");
    for file in std::fs::read_dir(&prelude).unwrap() {
        let ran = basement_in(&prelude, &[Path::new("check"), &file.unwrap().path()], "");
        assert_eq!((&*ran.stderr, ran.status), ("", Some(0)));
    }
}
