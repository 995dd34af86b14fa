//! Sets of starts, kept as interval chains.

mod coalesce;
mod set;
mod union;

pub(crate) use coalesce::{Coalesced, LOOKAHEAD};
pub use set::Chain;
pub(crate) use set::{StartSet, bridged, filled, merged, overlap};
pub(crate) use union::Union;
