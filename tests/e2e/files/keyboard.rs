//! Programs that read single keys.

use crate::run::basement;
use crate::terminal::Setup;

#[test]
fn keys_come_from_a_pipe() {
    let code =
        "key? . ekey k-up = . ekey k-f5 k-ctrl-mask or = . ekey ekey>char . emit key . key? .";
    let ran = basement(&["-e", code], "\x1b[A\x1b[15;5~x\n");
    assert_eq!(ran.stdout, "-1 -1 -1 -1 x10 0 ");
    assert_eq!(basement(&[], "key .\né 1 2 + .\n").stdout, "195 3 ");
}

#[test]
fn a_game_polls_the_terminal_from_a_script_and_from_the_prompt() {
    let game = ": play .\" go \" begin key? until  ekey k-left = .  key emit cr ;";
    let mut terminal = Setup::new(&["-e", game, "-e", "play"]).start();
    terminal.wait_for("go");
    terminal.press("\x1b[Dq");
    terminal.wait_for("-1 q\n");
    terminal.wait_for(">");
    terminal.enter("play");
    terminal.wait_for("play\ngo");
    terminal.press("\x1b[Cw");
    terminal.wait_for("0 w\n");
}
