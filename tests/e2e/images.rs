//! Images and kept sessions.
