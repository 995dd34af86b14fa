//! Finds patterns by their pieces, at a cost that follows what is found.
//!
//! The seed pass visits every symbol for one pattern. Here one pass, or an [`Index`], serves any
//! number of them:
//!
//! 1. Every occurrence holds one of its pattern's *pieces* (`pieces`).
//! 2. Each q-gram of a piece is written down in a few *sites*: in the pool, or across a boundary
//!    between symbols (`boundaries`, `scan`, `index`).
//! 3. Going up from a site through the symbols that use it gives its places in the records (`users`).
//! 4. The windows round those places are solved (`solve`), unless the seed is seen to be chance (`trials`).

mod boundaries;
mod index;
mod pieces;
mod scan;
mod signatures;
mod solve;
mod trials;
mod users;
mod wanted;

pub(super) use boundaries::Coding;
pub use index::Index;
pub(super) use pieces::Cut;
pub(super) use scan::Sites;
pub(super) use signatures::Signatures;
pub(super) use solve::{Seed, Solver};
pub(super) use trials::Serves;
pub(super) use users::Users;
