//! The limits of PIOS, each with its reason.

/// Bytes in a string or in the name of a tool box: Prince's 2^7.
pub const STRING_BYTES: usize = 128;

/// Instructions in a tool. A return mark counts them in 15 bits.
pub const INSTRUCTIONS: usize = i16::MAX as usize;

/// Bytes in a tool, or in one literal. `Codify` reads them all in one instruction.
pub const TOOL_BYTES: usize = 1 << 20;

/// Brackets within one another. The assembler recurses once for each.
pub const BRACKETS: usize = 32;

/// The bytes that a work space has for tool boxes, unless `room` says otherwise.
/// History copies a stack that has changed, so this is modest.
pub const ROOM: usize = 4 << 20;

/// The most that `room` can say.
pub const MOST_ROOM: usize = 256 << 20;

/// The bytes of its own stacks that an agent always has. With them it can handle
/// an error in a work space that is full.
pub const ALLOWANCE: usize = 1024;

/// The stacks of all the agents on a node come to at most this many times its room,
/// so that a crowd with large stacks cannot exhaust the host.
pub const NODE_ROOMS: u64 = 16;

/// [`NODE_ROOMS`] is checked only when an agent's stacks pass a multiple of this, since the check
/// has to visit every agent.
pub const NODE_CHECK_BYTES: usize = 32 << 10;

/// Tool boxes in one work space. Their sizes are added up whenever a stack grows.
pub const TOOLBOXES: usize = 1024;

/// Calls that have not returned.
pub const CALLS: usize = 10_000;

/// The bytes that an agent is charged for each of them. It is no `size_of`, which would
/// differ between machines, and so would the run.
pub const FRAME_BYTES: usize = 64;

/// Errors within the handling of an error.
pub const NESTED_ERRORS: usize = 8;

/// Instructions in an agent's turn, after which the others have theirs.
pub const TURN: u32 = 100;

/// Hops that lead no nearer to the goal, after which a traveller turns back.
pub const DETOURS: u32 = 256;

/// Forwarding addresses that an agent follows on one journey. They are tuples, so
/// any program can make them lead in a circle.
pub const FORWARDINGS: u32 = 4096;

/// Bytes of a block that goes through ports. Each takes a port of its own.
pub const PORT_BYTES: usize = 1024;
