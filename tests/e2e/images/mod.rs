//! Images: saving, loading, keeping and exporting sessions.

mod damage;
mod export;
mod export_properties;
mod keeping;
mod outcomes;
#[cfg(unix)]
mod permissions;
mod refusals;
mod rig;
mod shipped;
mod wildfire;
