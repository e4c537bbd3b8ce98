//! Images: saving, loading, keeping and exporting sessions.

mod damage;
mod export;
mod keeping;
mod outcomes;
mod refusals;
mod rig;
mod shipped;
mod wildfire;
