//! The source that finds patterns by their pieces, at a cost that follows what is found.
//!
//! The seed pass visits every symbol for one pattern. Here one pass, or an [`Index`](crate::Index),
//! serves any number of them:
//!
//! 1. Every occurrence holds one of its pattern's *pieces* (`cut`).
//! 2. Each q-gram of a piece is spelled at a few *sites*: in the pool, or across a boundary
//!    between symbols (`sites`).
//! 3. The starts round a site (`follow`) go up to the symbols and records that own them
//!    (`propagate`), unless the site proves a false positive (`verify`, `flanks`) or the record lacks the
//!    other pieces (`signatures`).

mod cut;
mod flanks;
mod follow;
mod propagate;
mod signatures;
mod sites;
mod verify;

pub(in crate::search) use cut::{Cut, MOST_CHANCE, MOST_GRAMS};
pub(in crate::search) use follow::{GRACE, Pieces};
pub(in crate::search) use signatures::Signatures;
pub(in crate::search) use sites::Sites;
