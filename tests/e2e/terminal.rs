//! A pseudo-terminal with basement in it.
