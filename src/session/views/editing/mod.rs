//! What a line editor asks of a session: what the words of a line are, how one
//! could go on, and where the prompt stands.

mod advice;
mod reading;
mod situation;

pub use advice::Offer;
pub use reading::Ink;
pub use situation::Situation;
