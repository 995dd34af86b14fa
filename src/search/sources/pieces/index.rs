//! An index of an archive's sites, which spares each search its pass over the grammar.

use std::sync::Arc;

use super::{Sites, Users};
use crate::archive::Archive;
use crate::search::scope::longest_coding;

/// Makes repeated searches of one archive cheap. See
/// [`Searcher::search_index`](crate::Searcher::search_index).
///
/// Making it takes as long as about twenty searches. Its memory follows the archive's distinct
/// sequence and its grammar, not the length of its records.
#[derive(Debug)]
pub struct Index(Archive);

/// What an indexed archive carries.
pub(in crate::search) struct Tables {
    pub(in crate::search) users: Users,
    pub(in crate::search) sites: Sites,
}

impl Index {
    /// Indexes an archive. The two share its memory.
    pub fn new(archive: &Archive) -> Self {
        let grammar = archive.grammar();
        let mut indexed = archive.clone();
        if Users::suits(grammar) {
            let users = Users::new(grammar);
            let sites = Sites::sampled(grammar, longest_coding(archive));
            indexed.index = Some(Arc::new(Tables { users, sites }));
        }
        Self(indexed)
    }

    /// The archive with the index attached, so that every kind of search uses it, such as
    /// [`Searcher::search_many`](crate::Searcher::search_many).
    pub fn archive(&self) -> &Archive {
        &self.0
    }
}

impl Tables {
    pub(in crate::search) fn of(archive: &Archive) -> Option<&Self> {
        (archive.index.as_deref()? as &dyn std::any::Any).downcast_ref()
    }
}
