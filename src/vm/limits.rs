//! Every limit on what a program may ask for, with its reason.
//!
//! Past a limit the program gets an ordinary error and the session lives on.

/// Cells on the data stack and on the return stack, and floats on theirs. A depth
/// fits in a `u16`, so a stack is indexed without a bounds check.
pub const STACK_CELLS: usize = u16::MAX as usize;

/// Code words in an agent's frame: 500 times the chapter's largest partition.
pub const FRAME_WORDS: usize = 1 << 20;

/// Code words at the prompt and in the global dictionary. An offset has to fit
/// in an instruction's operand.
pub const CODE_WORDS: usize = 1 << 24;

/// Frames that one agent may have under construction.
pub const DRAFTS: usize = 16;

/// Replaced frames that one agent may still be running in. A return address
/// names its frame in one byte.
pub const SIDE_FRAMES: usize = 250;

/// Bytes of data space at the prompt.
pub const DATA_BYTES: usize = 1 << 28;

/// Bytes that `allocate` can have handed out.
pub const HEAP_BYTES: usize = 1 << 30;

/// Pieces of the heap in use. The allocator's records take some 30 bytes for each.
pub const HEAP_PIECES: usize = 1 << 24;

/// Bytes of the strings made while interpreting, before the oldest are overwritten.
/// The texts of `replaces` get as much again.
pub const STRING_BYTES: usize = 1 << 24;

/// Words that the programmer has defined at the prompt.
pub const WORDS: usize = 1 << 20;

/// Bytes in the name of a word or a local. Every entry keeps a copy in lower case.
pub const NAME_BYTES: usize = 1024;

/// Cells of locals in one word. Their names are searched one by one.
pub const LOCAL_CELLS: u32 = 1024;

/// Control structures and quotations open within one another.
pub const CONTROL_NESTING: usize = 4096;

/// Wordlists. An empty one costs only its name.
pub const WORDLISTS: usize = 1 << 16;

/// Wordlists in the search order. A number is looked up in all of them first.
pub const SEARCH_ORDER: usize = 64;

/// Files that a program has open: half of what a host usually allows a process.
pub const OPEN_FILES: usize = 512;

/// Blocks in a block file: a gibibyte, so that a stray number cannot fill a disk.
pub const BLOCKS: u32 = 1 << 20;

/// Files and strings being interpreted within one another.
pub const INPUT_NESTING: usize = 256;

/// Bytes in a source file.
pub const FILE_BYTES: u64 = 1 << 26;

/// Fields in a tuple. A pattern's mask has a bit for each.
pub const TUPLE_ARITY: usize = 32;

/// Tuples on one node.
pub const TUPLES: usize = 4_000_000;

/// Processes on one node.
pub const PROCESSES: usize = 2_000_000;

/// Code words in the frames of all the processes on one node, shared or not. Each
/// agent has its own copy of the variables among them.
pub const NODE_WORDS: usize = 1 << 30;

/// Signals waiting in one queue.
pub const QUEUED_SIGNALS: usize = 4_000_000;

/// Timers that one agent has running. They are searched one by one.
pub const TIMERS: usize = 256;

/// VMs on one node. The scheduler looks at each for every token.
pub const VMS: usize = 64;

/// Nodes in a mesh: 512 by 512. An empty node takes about a kilobyte.
pub const NODES: usize = 1 << 18;

/// Instructions that an activity may run before it counts as a runaway, unless
/// the programmer sets another figure.
pub const ACTIVITY_INSTRUCTIONS: u64 = 10_000_000;

/// The longest delay, in ticks: nine virtual years. Sums of delays stay far
/// from overflow.
pub const DELAY_TICKS: u64 = 1 << 48;

/// The clock stops being advanced by hand here, long before it could overflow.
pub const LAST_TICK: u64 = 1 << 62;

/// What a session keeps in memory for `save-recording`: its steps, and the files that it has read.
pub const RECORDING_BYTES: usize = 64 << 20;

/// Shipments that wait to be sent to one other host. At half this number the links to that
/// host go down, and the rest is room for signals.
pub const HELD: usize = 200_000;

/// Hosts that forward one signal. Forwarding addresses can form a cycle once some have been
/// forgotten.
pub const MESSAGE_HOPS: u32 = 10_000;

/// Forwarding addresses that a host keeps for agents that have left. Beyond this it forgets
/// the older half.
pub const TRAILS: usize = 1 << 18;

/// Senders whose sequence numbers a host keeps, to detect duplicates. Beyond this it forgets
/// the older half. A host that starts without an image counts as a new sender.
pub const STREAMS: usize = 1 << 14;

/// The number of a shipment in its stream stays below this, far from overflow.
pub const SHIPMENTS: u64 = 1 << 59;

/// Code words in the frames of all the agents on a host in a cluster, shared or not.
pub const HOST_WORDS: usize = 1 << 28;

/// Frames from other hosts that an arriving one is compared with, to be shared if it is the same.
pub const SHARED_FRAMES: usize = 256;

/// Bytes of source that agents have brought from other hosts. Frames that arrive later have
/// no source locations.
pub const CARRIED_SOURCE_BYTES: usize = 1 << 24;

/// Symbols that a host may know before it stops learning their names from other hosts.
pub const LEARNT_SYMBOLS: usize = 1 << 16;

/// Prompts that are attached to a host at once, and the bytes that each may type.
pub const GUESTS: usize = 8;
pub const GUEST_BYTES: usize = 1 << 24;
