//! The basement at a terminal, while agents come and go.

use crate::terminal::Setup;

#[test]
fn a_tool_is_replaced_under_a_running_agent() {
    let mut terminal = Setup::new(&[]).start();
    terminal.wait_for(">");
    terminal.enter("%pios");
    terminal.wait_for("%pios>");
    for line in [
        "tool chime",
        "  6 7 mul Print Cr 300 Sleep @chime Goto",
        "end-tool",
        "start chime",
    ] {
        terminal.enter(line);
    }
    terminal.wait_for("42");
    terminal.enter("tool chime  9 9 mul Print Cr  end-tool");
    terminal.wait_for("81");

    terminal.enter("5 \"go\" 11 11 mul Print Cr again: 10 Sleep @again Goto");
    terminal.wait_for("121");
    terminal.press("\x03");
    terminal.wait_for("interrupted");
    terminal.enter(".s");
    terminal.wait_for("5 \"go\"");
}

#[test]
fn the_screen_shows_an_agent_in_the_middle_of_a_call() {
    let arguments = [
        "--tui",
        "-e",
        "demo pios-call",
        "-e",
        "1 ms pause 7 .stacks",
    ];
    let mut terminal = Setup::new(&arguments).size(140, 40).start();
    terminal.wait_for("observatory/square");
    terminal.press("\x1bOR"); // F3 turns to the page with the code.
    terminal.wait_for("Dup.32 mul.32");
    terminal.wait_for("@school/2:-5");
}
