//! A live programming environment: Forth inside a running node of mobile agents.
//!
//! A [`Session`] is a world with a prompt in it. It does no I/O of its own but for
//! the files that a program names, so it can be embedded:
//!
//! ```
//! use basement::{Options, Session};
//!
//! let mut session = Session::new(&Options::default())?;
//! session.eval("symbol SQUARE")?;
//! session.eval("agent squarer  par n integer  :*work SQUARE n @ dup * 2 out ;  end-agent")?;
//! let printed = session.eval("7 1 squarer spawn drop  SQUARE 0b10 2 in .")?;
//! assert_eq!(printed, "49 ");
//! # Ok::<(), Box<basement::Report>>(())
//! ```

// Each module uses only those above it.
mod limits;

mod source;

mod machine;

mod node;

mod world;

mod forth;

mod lint;

mod notations;

mod image;

mod session;

mod ui;

mod cli;

pub use cli::main;
pub use session::{Options, Output, Session, State, Want};
pub use source::{Place, Report, Severity};
