//! What an Eel process may ask for. A cell is 16 bytes.

/// Cells that a process's disjuncts may use at once, for terms, goals and choice points.
pub const HEAP_CELLS: usize = 1 << 24;

/// Cells in its asserted clauses and new atoms, and again in its `findall/3` results.
pub const STORED_CELLS: usize = 1 << 24;

/// Cells that a walk over a term may visit beyond the size of the heap. Only a term
/// that is cyclic, or repeats its parts that often, takes so many.
pub const REPEATED_CELLS: usize = 1 << 22;

/// Bytes in an atom, and in what one goal writes.
pub const TEXT_BYTES: usize = 1 << 24;

/// Disjuncts that wait in one process. Each event looks at them all.
pub const DISJUNCTS: usize = 4096;

/// The most effort that is counted for each of them, so that the product fits 32 bits.
/// It is enough to end a slice.
pub const EFFORT_FACTOR: usize = 1 << 18;

/// Events in a history, and their cells. Past either the oldest are forgotten, so
/// that a process can run for ever.
pub const HISTORY_EVENTS: usize = 10_000;
pub const HISTORY_CELLS: usize = 1 << 22;

/// Signals that no event has heard yet. Further ones are dropped and counted.
pub const SIGNALS: usize = 4096;

/// Answers that are printed for one question, which may have no end of them.
pub const ANSWERS: usize = 1000;

/// Steps after which a process lets others have its VM.
pub const TURN_STEPS: u32 = 4096;
