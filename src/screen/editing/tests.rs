//! The line editor's keys.

use std::ops::Range;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Arrows, Completion, Editor, History, SyntaxKind, Vocabulary};
use crate::event::{KeyCode, KeyEvent, Modifiers};

struct NoWords;

impl Vocabulary for NoWords {
    fn complete(&mut self, before: &str) -> Completion {
        let (start, choices) = (before.len(), Vec::new());
        Completion { start, choices }
    }

    fn highlight(&mut self, _: &str) -> Vec<(Range<usize>, SyntaxKind)> {
        Vec::new()
    }
}

/// The line after some keys, with `|` at the cursor. `^a` is Ctrl-A, and `~b` is Alt-B.
fn line_after(keys: &str) -> String {
    let mut history = History::default();
    for entry in ["one 1", "two\nlines", "one 2"] {
        history.add_line(entry);
        history.close_entry();
    }
    let (mut editor, mut modifiers) = (Editor::new(history, Arrows::Plain), Modifiers::NONE);
    for key in keys.chars() {
        let code = match key {
            '^' | '~' => {
                modifiers.control |= key == '^';
                modifiers.alt |= key == '~';
                continue;
            }
            '↑' => KeyCode::Up,
            '↓' => KeyCode::Down,
            '⇞' => KeyCode::PageUp,
            '⌫' => KeyCode::Backspace,
            '⏎' => KeyCode::Enter,
            other => KeyCode::Char(other),
        };
        let held = std::mem::replace(&mut modifiers, Modifiers::NONE);
        editor.press(&mut NoWords, KeyEvent::new(code, held));
    }
    let (before, after) = editor.text().split_at(editor.before_cursor().len());
    format!("{before}|{after}")
}

#[test]
fn the_keys_are_those_of_emacs() {
    for (keys, line) in [
        ("ab^a1^e2^b^b", "1a|b2"),
        ("e\u{301}x^b⌫", "|x"),
        ("2 step-over^w", "2 |"),
        ("2 step-over~⌫", "2 step-|"),
        ("a b c^w^w^a^y", "b c|a "),
        ("old^u⏎new^u^y~y", "old|"),
        ("a b c~b~b^k", "a |"),
        ("a b c^a~d", "| b c"),
        ("ab~⏎cd^a^u", "ab|cd"),
        ("abc~⏎d↑", "a|bc\nd"),
        ("dpu^t", "dup|"),
        ("swap dup~t", "dup swap|"),
        ("ab cd EF^a~u~c~l", "AB Cd ef|"),
        ("keep this^u^_", "keep this|"),
        ("keep this^x^u", "keep|"),
        ("a^v\tb", "a\tb|"),
        ("a+b+c^a^]+^]+", "a+b|+c"),
        ("↑↑↑", "two|\nlines"),
        ("mine↑↓", "mine|"),
        ("one⇞⇞", "one 1|"),
        ("~<", "one 1|"),
        ("^rone^r", "one 1|"),
        ("^rone^r^s", "one 2|"),
        ("^rlin^g", "|"),
    ] {
        assert_eq!(line_after(keys), line, "{keys}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::with_cases(1000)
    })]

    #[test]
    fn undo_takes_back_any_keys(keys in "([~^][abcdefghklnprstuvwy_<>]|~⏎|[aß€\u{301}\t ↑↓⇞⌫]){0,30}") {
        prop_assert_eq!(line_after(&(keys + &"^_".repeat(31))), "|");
    }
}
