//! Sets of starts, kept as interval chains.

mod block;
mod coalesce;
mod union;

pub use block::Chain;
pub(crate) use block::{Block, bridged, filled, merged, overlap};
pub(crate) use coalesce::{Coalesced, LOOKAHEAD};
pub(crate) use union::Union;
