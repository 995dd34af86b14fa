//! An index of an archive's sites, which spares each search its pass over the grammar.

use super::boundaries::{self, Coding, Site, mirrored};
use super::pieces::Cut;
use super::solve::Seed;
use super::users::Users;
use crate::archive::Archive;
use crate::cpm::Rules;
use crate::grammar::pool::word_at;
use crate::lists::Lists;
use crate::search::scope::is_coded_as_bases;

/// The length of its q-grams, for bases and for other letters.
const BASES: u64 = 16;
const LETTERS: u64 = 12;
/// The sites in one list of the table, on average.
const LOAD: usize = 4;

/// Makes repeated searches of one archive cheap. See
/// [`Searcher::search_index`](crate::Searcher::search_index).
///
/// Making it takes as long as about twenty searches. Its memory follows the archive's distinct
/// sequence and its grammar, not the length of its records.
pub struct Index {
    pub(in crate::search) archive: Archive,
    coding: Coding,
    q: u64,
    /// `None` for an archive that is too large for them.
    tables: Option<(Users, Lists<Entry>)>,
}

/// A site, and more bits of its q-gram's hash.
#[derive(Clone, Copy, Default)]
struct Entry(u32, Site);

impl std::fmt::Debug for Index {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Index").field(&self.archive).finish()
    }
}

/// A q-gram's list among so many, and its tag.
fn hash(gram: u64, lists: usize) -> (usize, u32) {
    let hash = gram.wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (((u128::from(hash) * lists as u128) >> 64) as usize, hash as u32)
}

impl Index {
    /// Indexes an archive. The two share its memory.
    pub fn new(archive: &Archive) -> Self {
        let grammar = archive.grammar();
        let coding = Coding::new(is_coded_as_bases(archive));
        let q = if coding.is_bases() { BASES } else { LETTERS };
        // A piece of 2q letters has q on one side of the last boundary that it crosses. If it
        // crosses none, it holds one of the pool's q-grams at a stride of q.
        let tables = Users::suits(grammar).then(|| {
            let mut all = Vec::new();
            let starts = (0..(grammar.pool.bases() + 1).saturating_sub(q)).step_by(q as usize);
            all.extend(starts.map(|at| (word_at(grammar.pool.packed(), at), Site::Pool(at))));
            boundaries::each(grammar, coding, |boundary| {
                let sides = [(q, boundary.before), (0, boundary.after)];
                let whole = sides.into_iter().filter(|&(_, letters)| letters >= q);
                all.extend(
                    whole.map(|(back, _)| (boundary.gram(coding, back), boundary.site(back))),
                );
            });
            let count = all.len() / LOAD + 1;
            let sites = Lists::new(count, |lists| {
                for &(gram, site) in &all {
                    let (list, tag) = hash(gram & coding.mask(q), count);
                    lists.add(list, Entry(tag, site));
                }
            });
            (Users::new(grammar), sites)
        });
        Self { archive: archive.clone(), coding, q, tables }
    }

    pub(in crate::search) fn users(&self) -> Option<&Users> {
        Some(&self.tables.as_ref()?.0)
    }

    /// Seeds of which every occurrence holds one, and their weight, unless the pattern's pieces are
    /// too short.
    pub(in crate::search) fn seeds(
        &self,
        pattern: &[u8],
        rules: Rules,
    ) -> Option<(Vec<Seed>, f32)> {
        let Self { coding, q, .. } = *self;
        let grammar = self.archive.grammar();
        let (users, table) = self.tables.as_ref()?;
        let cut =
            Cut::exact(pattern.len() as u64, rules, coding, 2 * q).filter(|cut| cut.q == 2 * q)?;
        let sites = |gram: u64| {
            let (list, tag) = hash(gram, table.count());
            table.get(list).iter().filter(move |entry| entry.0 == tag).map(|entry| entry.1)
        };
        let other_strand = |site| match site {
            Site::Pool(at) => Some(Site::Pool(2 * grammar.pool.bases() - at - q)),
            _ => None,
        };
        let piece = |first: u64| {
            let mut seeds = Vec::new();
            for offset in first..=first + q {
                let gram = coding.gram(pattern[offset as usize..][..q as usize].iter());
                let mirror =
                    coding.is_bases().then(|| sites(mirrored(gram, q)).filter_map(other_strand));
                let all = sites(gram).chain(mirror.into_iter().flatten());
                seeds.extend(all.map(|site| Seed { site, offset, len: q }));
            }
            let weight = seeds.iter().map(|seed| users.weight(grammar, seed.site)).sum();
            (seeds, weight)
        };
        let (pieces, weight) = Seed::of_rarest(cut.offsets().map(piece).collect(), cut.needed());
        Some((pieces.concat(), weight))
    }
}
