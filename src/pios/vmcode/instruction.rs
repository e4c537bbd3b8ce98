//! The instruction set. Programs write byte code, so an opcode is fixed for good.

use std::fmt;

use super::{Mark, Type, Value};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Instruction {
    Push(Value),
    Mark(Mark),
    /// From one type of number to another.
    Convert(Type, Type),
    Typed(Typed, Type),
    Plain(Plain),
}

const ANY: &[Type] = &Type::ALL;
const DATA: &[Type] = ANY.split_at(7).0;
pub(super) const NUMBERS: &[Type] = ANY.split_at(5).0;
const INTEGERS: &[Type] = ANY.split_at(4).0;

/// What is declared of an instruction.
#[derive(Clone, Copy, Debug)]
pub struct Declaration {
    /// With several types, the first of their opcodes.
    pub opcode: u8,
    pub name: &'static str,
    pub types: &'static [Type],
    pub effect: &'static str,
    pub help: &'static str,
}

macro_rules! instructions {
    ($(#[$doc:meta])* $set:ident {
        $($opcode:literal $variant:ident $name:literal $($types:ident)? : $effect:literal $help:literal;)*
    }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $set { $(#[doc = $help] $variant),* }

        impl $set {
            pub const ALL: &[$set] = &[$($set::$variant),*];

            pub fn declaration(self) -> Declaration {
                match self {
                    $($set::$variant => Declaration {
                        opcode: $opcode,
                        name: $name,
                        types: instructions!(@types $($types)?),
                        effect: $effect,
                        help: $help,
                    }),*
                }
            }

            pub fn named(name: &str) -> Option<$set> {
                let mut all = $set::ALL.iter().copied();
                all.find(|op| op.declaration().name.eq_ignore_ascii_case(name))
            }
        }
    };
    (@types) => { &[] };
    (@types $types:ident) => { $types };
}

instructions! {
    /// The instructions that have an opcode for each of several types.
    Typed {
        0x23 Pop      "Pop"     ANY:      "a --"                "Discard the top value";
        0x2b Dup      "Dup"     ANY:      "a -- a a"            "Copy the top value";
        0x33 Swap     "Swap"    ANY:      "a b -- b a"          "Exchange the top two";
        0x3b Over     "Over"    ANY:      "a b -- a b a"        "Copy the second";
        0x43 Rot      "Rot"     ANY:      "a b c -- b c a"      "Bring the third to the top";
        0x4b Pick     "Pick"    ANY:      "a ... n -- a ... a"  "Copy the value that has n above it";
        0x53 Put      "Put"     ANY:      "a stack --"          "Move a value to the top of another stack";
        0x5b Get      "Get"     ANY:      "stack -- a"          "Move a value here from the top of another stack";
        0x63 Print    "Print"   ANY:      "a --"                "Print a value";
        0x6b Add      "add"     DATA:     "a b -- c"            "Add numbers, or join strings or blocks";
        0x72 Sub      "sub"     NUMBERS:  "a b -- c"            "Subtract b from a";
        0x77 Mul      "mul"     NUMBERS:  "a b -- c"            "Multiply";
        0x7c Div      "div"     NUMBERS:  "a b -- c"            "Divide a by b; integers round towards zero";
        0x81 Mod      "mod"     INTEGERS: "a b -- c"            "The remainder of `div`";
        0x85 And      "and"     INTEGERS: "a b -- c"            "The bits that both have";
        0x89 Or       "or"      INTEGERS: "a b -- c"            "The bits that either has";
        0x8d Xor      "xor"     INTEGERS: "a b -- c"            "The bits that differ";
        0x91 Not      "not"     INTEGERS: "a -- flag"           "Whether a is zero";
        0x95 Equal    "="       DATA:     "a b -- flag"         "Whether they are equal";
        0x9c Unequal  "<>"      DATA:     "a b -- flag"         "Whether they differ";
        0xa3 Less     "<"       DATA:     "a b -- flag"         "Whether a is less; strings and blocks go by their bytes";
        0xaa Greater  ">"       DATA:     "a b -- flag"         "Whether a is greater";
        0xb1 AtMost   "<="      DATA:     "a b -- flag"         "Whether a is less or equal";
        0xb8 AtLeast  ">="      DATA:     "a b -- flag"         "Whether a is greater or equal";
        0xbf PortIn   "PortIn"  DATA:     "port.32 -- a"        "Read a port of this node";
        0xc6 PortOut  "PortOut" DATA:     "port.32 a --"        "Write a port of this node";
    }
}

instructions! {
    /// The instructions that have one opcode.
    Plain {
        0xcd Call         "Call":         "path --"                          "Go to a path, and save the way back on P";
        0xce Goto         "Goto":         "path --"                          "Go to a path";
        0xcf IfGoto       "IfGoto":       "string flag --"
            "If the flag is true, go to the path that the string holds";
        0xd0 MaybeGoto    "?Goto":        "flag path --"                     "If the flag is true, go to the path";
        0xd1 Return       "Return":       "--"                               "Go to the path on top of P; with none there, end";
        0xd2 Retry        "Retry":        "--"                               "Return from mark 0 to the instruction that failed";
        0xd3 NewAgent     "NewAgent":     "data size.32 -- flag"
            "Fork: 1 in the parent, -1 above the data in the child, 0 on failure";
        0xd4 End          "End":          "--"                               "End this agent";
        0xd5 SetA         "SetA":         "stack --"                         "Make a stack the primary one";
        0xd6 SetP         "SetP":         "stack --"                         "Make one of the agent's stacks the path stack";
        0xd7 ReadA        "ReadA":        "-- stack"                         "The number of the primary stack";
        0xd8 ReadP        "ReadP":        "-- stack"                         "The number of the path stack";
        0xd9 SetAPointer  "SetA.SP":      "offset.32 --"                     "Set the pointer of the primary stack";
        0xda SetPPointer  "SetP.SP":      "offset.32 --"                     "Set the pointer of the path stack";
        0xdb ReadAPointer "ReadA.SP":     "-- offset.32"                     "The pointer of the primary stack, as it was before";
        0xdc ReadPPointer "ReadP.SP":     "-- offset.32"                     "The pointer of the path stack";
        0xdd NewStack     "NewStack":     "stack size.32 -- flag"            "Make a stack, if the number is free and there is room";
        0xde DeleteStack  "DeleteStack":  "stack -- flag"                    "Delete a stack other than A, P or the semaphores";
        0xdf SizeStack    "SizeStack":    "size.32 -- flag"
            "Resize the primary stack, if its contents fit and there is room";
        0xe0 Peek         "Peek":         "size.32 offset.32 stack -- data"  "Copy bytes from anywhere in a stack";
        0xe1 Poke         "Poke":         "data size.32 offset.32 stack --"
            "Move bytes to anywhere in a stack, and raise its pointer past them";
        0xe2 Up           "Up":           "semaphore --"                     "Let the longest waiter go on, or else add one";
        0xe3 Down         "Down":         "semaphore --"                     "Subtract one, after waiting until that is possible";
        0xe4 SetSemaphore "SetSemaphore": "count.32 semaphore --"            "Set a semaphore, and let as many go on as it allows";
        0xe5 NameToolBox  "NameToolBox":  "string --"                        "Rename this tool box";
        0xe6 Anchor       "Anchor":       "--"                               "Forbid this tool box to move";
        0xe7 UnAnchor     "UnAnchor":     "--"                               "Allow it to move";
        0xe8 Unique       "Unique":       "--"                               "Forbid this tool box to be duplicated";
        0xe9 NotUnique    "NotUnique":    "--"                               "Allow it to be duplicated";
        0xea Migrate      "Migrate":      "x y -- flag"                      "Move this tool box to a node; true if it gets there";
        0xeb Duplicate    "Duplicate":    "x y -- flag"
            "Send a copy of this tool box to a node; true if it sets off";
        0xec Codify       "Codify":       "stack -- flag"
            "Verify the byte code in stack n or -n, and make it tool n";
        0xed LockUp       "LockUp":       "--"
            "Have this work space accept no more code that uses ports";
        0xee Out          "Out":          "field.64 ... d --"                "Store a tuple of d fields on this node";
        0xef In           "In":           "field.64 ... mask d -- field.64 ..."
            "Take the oldest tuple that matches, waiting for one if need be";
        0xf0 Rd           "Rd":           "field.64 ... mask d -- field.64 ..."
            "Read the oldest tuple that matches, waiting for one if need be";
        0xf1 TryIn        "TryIn":        "field.64 ... mask d -- field.64 ... flag" "As `In`, but with no match leave only 0";
        0xf2 TryRd        "TryRd":        "field.64 ... mask d -- field.64 ... flag" "As `Rd`, but with no match leave only 0";
        0xf3 Cr           "Cr":           "--"                               "End the line of output";
        0xf4 Sleep        "Sleep":        "ms --"                            "Wait for so many virtual milliseconds";
        0xf5 OwnId        "Self":         "-- pid.64"                        "This agent's id";
        0xf6 Where        "Where":        "-- x y"                           "The node that this agent is on";
        0xf7 IsNative     "IsNative":     "-- flag"                          "Whether this agent began in this tool box";
        0xf8 Now          "Now":          "-- tick.64"                       "The virtual clock";
        0xf9 Random       "Random":       "min max -- n"                     "A random number, both ends included";
    }
}

impl Instruction {
    /// Whether it depends on the machine that it runs on.
    pub fn uses_ports(&self) -> bool {
        matches!(self, Instruction::Typed(Typed::PortIn | Typed::PortOut, _))
    }

    /// Whether it can rename a tool box, or make code that can.
    pub fn may_rename(&self) -> bool {
        matches!(self, Instruction::Plain(Plain::NameToolBox | Plain::Codify))
    }

    /// The conversion between two types, if both are numbers.
    pub fn conversion(from: Type, to: Type) -> Option<Instruction> {
        let are_numbers = NUMBERS.contains(&from) && NUMBERS.contains(&to);
        are_numbers.then_some(Instruction::Convert(from, to))
    }
}

/// What the assembler turns into this instruction.
impl fmt::Display for Instruction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Instruction::Push(value) => value.fmt(f),
            Instruction::Mark(mark) => write!(f, "{mark}:"),
            Instruction::Convert(from, to) => write!(f, "{}.to.{}", from.suffix(), to.suffix()),
            Instruction::Typed(op, ty) => write!(f, "{}.{}", op.declaration().name, ty.suffix()),
            Instruction::Plain(op) => f.write_str(op.declaration().name),
        }
    }
}
