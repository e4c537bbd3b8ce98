//! What a model may ask for, and why no more.

/// Variables, actions and instances in one model, together. Each takes about a
/// kilobyte, and entities that instantiate one another can double in every cycle.
pub const PARTS: usize = 1_000_000;

/// A variable, action or instance counts as one more part for every so many bytes of source,
/// or items of value, in it. The messages of a cycle are counted likewise.
pub const PART_SIZE: usize = 256;

/// Items and bytes in one list or string, with all that it contains. An operator
/// goes through them in one piece.
pub const VALUE_SIZE: usize = 1 << 16;

/// Items and bytes in the values of all of a model's variables.
pub const ALL_VALUES_SIZE: usize = 1 << 25;

/// Lists within one another. They are compared and printed by recursion.
pub const LIST_DEPTH: usize = 16;

/// The effort that the prompt spends on bringing values up to date, which is enough
/// to evaluate every part of a full model. Beyond it the process has to, in slices.
pub const PROMPT_EFFORT: usize = 1 << 27;
