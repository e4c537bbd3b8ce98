//! Hosts as real processes, with a real NATS server on loopback.
//!
//! Those that need the server are ignored unless asked for:
//! `cargo test --test e2e cluster -- --include-ignored`.

#![cfg(unix)]

mod capabilities;
mod files;
mod kills;
mod migration;
mod rig;
mod setting_up;
mod visits;
mod wire;
