//! Solves windows of a grammar on one thread, with either PILLAR backend.

mod namer;

use std::ops::Range;

use ahash::AHashMap;

use super::pattern::{Content, Form, Pattern};
use crate::cpm::bytes::Prepared;
use crate::cpm::starts::{Block, Union};
use crate::cpm::{self, Algorithm, Best, Cigar, Rules, Stats, Strings};
use crate::grammar::{Grammar, Reader, Source};
use crate::pillar::recompression::{Fragment, Names};
use crate::pillar::{Counting, Pillar};
use namer::{Namer, name_pattern};

/// One form of one pattern.
pub(super) struct Query {
    /// Tells the query from the others that an engine sees.
    pub(super) number: usize,
    pub(super) pattern: Pattern,
    pub(super) form: Form,
    pub(super) rules: Rules,
    /// Present when the window backend answers.
    pub(super) prepared: Option<Prepared>,
}

pub(super) struct Engine<'a> {
    reader: Reader<'a>,
    names: Option<Box<Compressed<'a>>>,
    grammar: &'a Grammar,
    window: (Source, Range<u64>),
    /// The window's letters, once they have been asked for.
    letters: Vec<u8>,
    pub(super) stats: Stats,
}

struct Compressed<'a> {
    names: Names,
    text: Namer<'a>,
    window: Option<Fragment>,
    patterns: AHashMap<usize, Fragment>,
}

impl<'a> Engine<'a> {
    pub(super) fn new(grammar: &'a Grammar) -> Self {
        Self {
            reader: Reader::new(grammar),
            names: None,
            grammar,
            window: (Source::Pool, 0..0),
            letters: Vec::new(),
            stats: Stats::default(),
        }
    }

    /// Makes `source[range]` the window that the other methods work on.
    pub(super) fn look_at(&mut self, source: Source, range: Range<u64>) {
        self.window = (source, range);
        self.letters.clear();
        self.names.iter_mut().for_each(|compressed| compressed.window = None);
        self.stats.windows += 1;
    }

    fn letters(&mut self) -> &[u8] {
        if self.letters.is_empty() {
            self.reader.read(self.window.0, self.window.1.clone(), &mut self.letters);
            self.stats.letters_extracted += self.letters.len() as u64;
        }
        &self.letters
    }

    fn with_names<T>(
        &mut self,
        query: &Query,
        work: impl FnOnce(&Strings<Counting<Names>>, &mut Stats) -> T,
    ) -> T {
        let Compressed { names, text, window, patterns } =
            &mut **self.names.get_or_insert_with(|| {
                let text = Namer::new(self.grammar, Form::AS_GIVEN);
                Box::new(Compressed {
                    names: Names::default(),
                    text,
                    window: None,
                    patterns: AHashMap::new(),
                })
            });
        let window = *window
            .get_or_insert_with(|| text.fragment(names, self.window.0, self.window.1.clone()));
        self.stats.letters_extracted += std::mem::take(&mut text.letters_read);
        let m = query.pattern.len();
        let pattern = *patterns.entry(query.number).or_insert_with(|| {
            let name = match &query.pattern.content {
                Content::Record(record) => {
                    name_pattern(names, record, m, query.form, &mut self.stats.letters_extracted)
                }
                Content::Letters(_) => names.make(query.form.apply(query.pattern.read(0..m))),
            };
            name.map_or(Fragment::EMPTY, |name| names.whole(name))
        });
        debug_assert_eq!(names.length(pattern), m);
        let counting = Counting::new(names);
        let result =
            work(&Strings::new(&counting, pattern, m, window, query.rules), &mut self.stats);
        self.stats.calls += counting.calls();
        result
    }

    /// The starts among the window's first `owned` positions.
    pub(super) fn starts(&mut self, query: &Query, owned: u64, algorithm: Algorithm) -> Vec<Block> {
        let union = match &query.prepared {
            Some(prepared) => {
                self.letters();
                prepared.starts(&self.letters, owned, algorithm, &mut self.stats)
            }
            None => self.with_names(query, |strings, stats| {
                cpm::search(strings, Union::new(0..owned), algorithm, stats)
            }),
        };
        union.into_blocks()
    }

    pub(super) fn improve(&mut self, query: &Query, best: &mut Best) {
        match &query.prepared {
            Some(prepared) => prepared.improve(self.letters(), best),
            None => self.with_names(query, |strings, _| cpm::improve(strings, best)),
        }
    }

    /// Aligns the whole window with the query's rotation `x`.
    pub(super) fn cigar(&mut self, query: &Query, x: u64, edits: u64) -> Cigar {
        match &query.prepared {
            Some(prepared) => prepared.align(self.letters(), x, edits),
            None => self.with_names(query, |strings, _| cpm::align(strings, x, edits)),
        }
    }
}
