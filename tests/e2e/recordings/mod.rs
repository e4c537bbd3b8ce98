//! Recordings: made by a session, and played by `basement replay`.

mod damage;
mod exactness;
mod files;
pub mod rig;
pub mod shipped;
mod terminal;
