//! The screen, in a real pseudo-terminal.
