//! Measurements over time, and tables of numbers going in and out.
//!
//! Nothing is recorded while the world runs. A series is measured on a replay of its
//! history, so any stretch can be sampled afterwards, as finely as need be.

mod grid;
mod labels;
mod plot;
mod series;
mod sheet;

pub use grid::Grid;
pub(crate) use labels::relabel;
pub use labels::{Label, Labels, overriding, reads_constant};
pub use plot::plot;
pub use series::{Request, Sampler};
pub use sheet::Sheet;
