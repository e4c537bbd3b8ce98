//! `edit` and Ctrl-X Ctrl-E, with small scripts for editors.

use std::fs;

use super::{FRONTS, Front};
use crate::terminal::{CTRL_C, Terminal, UP, assert_restored, send_signal};

/// An editor with arguments. It saves by renaming.
const SED: &str = "sed -i.old -e 's/1000 +/2000 +/'";

/// A word of thirty lines that gives 1028, and a word that calls it.
fn tall_word() -> String {
    let body = "  1 +\n".repeat(28);
    format!(": tall 0\n{body}  1000 + ;\n: caller tall ;  : short 1000 + ;")
}

fn start(front: Front, editor: &str) -> Terminal {
    let setup = front.setup(&tall_word()).env("TMPDIR", ".");
    front.start(setup.env("EDITOR", "false").env("VISUAL", editor))
}

#[test]
fn what_does_not_fit_goes_to_the_editor_and_is_run_before_what_is_typed_ahead() {
    for front in FRONTS {
        let mut terminal = start(front, SED);
        terminal.press("edit tall\rcaller .\r");
        terminal.wait_for("2028  ok");
        let history = fs::read_to_string(terminal.folder().join(".home/history")).unwrap();
        assert!(history.contains(r"\n  2000 + ;"), "{history}");
        terminal.enter("edit short");
        terminal.wait_for("> redefine short 1000 + ;");
        terminal.press("\x18\x051 short .\r");
        terminal.wait_for("2001  ok");
    }
}

#[test]
fn an_unchanged_file_runs_nothing_and_keeps_the_line() {
    for front in FRONTS {
        let mut terminal = start(front, "true");
        terminal.enter("edit tall");
        terminal.wait_for("nothing was changed");
        terminal.press("40 2\x18\x05 + 100 * .\r");
        terminal.wait_for("4200  ok");
        let files = terminal.folder().read_dir().unwrap();
        assert_eq!(files.count(), 1, "only the home folder is left");
    }
}

#[test]
fn without_an_editor_that_works_the_text_is_on_the_line() {
    let saves_and_fails = r#"sh -c 'sed -i.old s/1000/3000/ "$0"; exit 3'"#;
    for front in FRONTS {
        for (editor, cause, sum) in [
            ("", "neither $VISUAL nor $EDITOR", 1000),
            ("./absent", "`./absent` has failed", 1000),
            (saves_and_fails, "(exit status: 3)", 3000),
        ] {
            let setup = front.setup(&tall_word()).env("TMPDIR", ".");
            let mut terminal = front.start(setup.size(140, 45).env("EDITOR", editor));
            terminal.enter("edit tall");
            terminal.wait_for(&format!("{sum} + ;"));
            terminal.wait_for(match front {
                Front::Prompt => cause,
                Front::Screen => "$EDITOR is not set or has failed",
            });
            terminal.enter(" caller .");
            terminal.wait_for(&format!("{}  ok", sum + 28));
        }
    }
}

#[test]
fn a_text_with_an_error_can_be_recalled() {
    for front in FRONTS {
        let mut terminal = start(front, "sed -i.old 's/1000 +/oops/'");
        terminal.enter("edit tall");
        terminal.wait_for("unknown word `oops`");
        terminal.enter(&format!("{UP}\x17\x175000 + ; caller ."));
        terminal.wait_for("5028  ok");
    }
}

#[test]
fn the_editor_has_the_terminal_and_its_signals() {
    let editor = r#"sh -c 'trap "echo caught" INT; echo editing
        until read line; do :; done; echo "$line" > "$0"'"#;
    for front in FRONTS {
        let mut terminal = start(front, editor);
        terminal.enter("edit tall");
        assert_restored(&terminal.wait_until("editor", |it| it.contents().contains("editing")));
        assert!(terminal.echoes());
        terminal.press(CTRL_C);
        terminal.wait_for("caught");
        terminal.enter("111 111 * .");
        terminal.wait_for("12321  ok");
    }
}

#[test]
fn a_session_that_is_ended_meanwhile_keeps_the_file() {
    let editor = r#"sh -c 'echo mine > "$0"; echo editing; read line'"#;
    let mut terminal = start(Front::Prompt, editor);
    terminal.enter("edit tall");
    terminal.wait_for("editing");
    send_signal(terminal.process_id(), "TERM");
    assert_eq!(terminal.wait_for_exit(), 143);
    terminal.wait_for("your text is kept in");
    let files = terminal.folder().read_dir().unwrap();
    let mut texts = files.filter_map(|it| fs::read_to_string(it.unwrap().path()).ok());
    assert_eq!(texts.next().as_deref(), Some("mine\n"));
}
