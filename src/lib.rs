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
//!
//! | To | Use |
//! |---|---|
//! | Run source to its end | [`Session::eval`] |
//! | Exchange numbers | [`Session::push`], [`Session::pop`], [`Session::stack`] |
//! | Exchange tuples | [`Session::symbol`], [`Session::put_tuple`], [`Session::take_tuple`], [`Session::tuples`] |
//! | Keep a session | [`Session::save`], [`Session::restore`] |
//! | Run in slices | [`Session::load_code`], [`Session::advance`], [`Session::take_output`], [`Session::interrupt`] |
//! | Follow real time | [`Session::go_live`], [`Session::type_in`], [`Session::pass_time`], [`Session::idle_time`] |

#![warn(missing_docs)]

mod cli;
mod library;
mod terminal;

pub use basement_session::Want;
pub use basement_vm::source::{Place, Report, Severity};
pub use cli::main;
pub use library::{Options, Output, Session, State};

/// The manual's page, so that its examples run as tests.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;
