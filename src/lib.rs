//! A live programming environment: Forth inside a running node of mobile agents.

#![allow(dead_code, unused_imports)]

mod limits;
mod source;

mod machine;

mod node;

mod world;

mod forth;
