//! The limits that only Scriptic has, each with its reason.

/// Variables that one piece of Forth can see. Each is a row for the compiler.
pub const VISIBLE_VARIABLES: usize = 256;

/// Cells in an array. An offset has to fit in the low bits of an address.
pub const ARRAY_CELLS: usize = 1 << 16;

/// Cells in all the variables of one process: 32 MiB.
pub const DATA_CELLS: usize = 1 << 22;

/// Activations in a row without an action. Beyond this, a recursion or an iteration is
/// assumed never to act.
pub const IDLE_ACTIVATIONS: u32 = 100_000;

/// Communications on trial within one another. Each makes the search for partners slower, so
/// a recursion through them has to be stopped sooner than others.
pub const NESTED_TRIALS: usize = 16;

/// Nodes in one run-time graph. A node takes about 300 bytes.
pub const NODES: usize = 1_000_000;

/// Signals that no fragment has taken yet. They are searched one by one.
pub const INBOX: usize = 1024;

/// Instructions that a long fragment runs before the others get their turn.
pub const TIME_SLICE: u32 = 1000;

/// Steps that `try` and `do` take by themselves before they leave the rest to the
/// world's own time.
pub const STEPS_AT_ONCE: u64 = 100_000;
