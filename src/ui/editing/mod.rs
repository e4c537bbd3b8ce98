//! What the prompt and the screen share: history, completion and agents' lines.
