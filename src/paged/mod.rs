//! Arrays that are held in memory, or else read from an index file a page at a time.
//!
//! A page is copied from the file and checked when it is first touched, so a question costs what it
//! reads, and nothing that happens to the file later can change what was checked.

mod array;
mod file;
mod item;
mod sparse;

pub(crate) use array::{Array, ArrayLists, View};
pub(crate) use file::{Contents, Pages, Writer, has_magic, is_remnant};
pub(crate) use item::Item;
pub(crate) use sparse::Sparse;
