//! An index of an archive's sites, which spares each search its pass over the grammar.

use std::io;
use std::sync::Arc;

use super::sampled::Sampled;
use super::{Sites, Users, sites};
use crate::archive::Archive;
use crate::paged::{Contents, Writer};
use crate::search::scope::longest_coding;

/// Makes repeated searches of one archive cheap. See
/// [`Searcher::search_index`](crate::Searcher::search_index).
///
/// Making it takes as long as about twenty searches. Its memory follows the archive's distinct
/// sequence and its grammar, not the length of its records. An [`IndexFile`](crate::IndexFile) keeps
/// it on disk.
#[derive(Debug)]
pub struct Index(Archive);

/// What an indexed archive carries.
pub(crate) struct Tables {
    pub(in crate::search) users: Users,
    pub(in crate::search) sites: Sites,
}

impl Index {
    /// Indexes an archive. The two share its memory.
    pub fn new(archive: &Archive) -> Self {
        let grammar = archive.grammar();
        let mut indexed = archive.clone();
        if indexed.index.is_none() && Users::suits(grammar) {
            let users = Users::new(grammar);
            let sites = Sites::Sampled(sites::sampled(grammar, longest_coding(archive)));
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
    /// Makes an archive's tables, and writes each before it makes the next.
    pub(crate) fn write(archive: &Archive, file: &mut Writer) -> io::Result<()> {
        let grammar = archive.grammar();
        if Users::suits(grammar) {
            Users::new(grammar).write(file)?;
            sites::sampled(grammar, longest_coding(archive)).write(file)?;
        }
        Ok(())
    }

    /// Attaches those of an index file.
    pub(crate) fn read(archive: &mut Archive, contents: &mut Contents) -> Option<()> {
        if Users::suits(archive.grammar()) {
            let users = Users::read(contents)?;
            let sites = Sites::Sampled(Sampled::read(longest_coding(archive), contents)?);
            archive.index = Some(Arc::new(Self { users, sites }));
        }
        Some(())
    }

    pub(in crate::search) fn of(archive: &Archive) -> Option<&Self> {
        (archive.index.as_deref()? as &dyn std::any::Any).downcast_ref()
    }
}
