//! The paper's dynamic and internal settings: persistent strings, and searches between them.

use std::ops::Range;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use ahash::AHashMap;

use super::pattern::CompressedRecord;
use super::solver::name_pattern;
use super::{Pattern, Searcher, Starts};
use crate::archive::{Archive, Record};
use crate::builder::Builder;
use crate::cancel;
use crate::error::{Result, refuse};
use crate::grammar::draft::Draft;
use crate::grammar::{Grammar, Id};
use crate::pillar::recompression::{Fragment, Name, Names, Parts};
use crate::pillar::{MAX_LEN, Pillar, Progression};
use crate::seq::Orientation;

/// A text this many times as long as its pattern is searched as a grammar, not window by window.
const LONG_TEXT: u64 = 1 << 12;

/// A growing collection of persistent strings, stored by recompression.
///
/// Making a string takes linear time. Concatenating, splitting and the [`Pillar`] operations take
/// polylogarithmic time, and no string is ever expanded. Methods panic when given a string of
/// another collection.
///
/// ```
/// use slpcpm::{Collection, Searcher};
///
/// let mut strings = Collection::new();
/// let unit = strings.make(b"GATTACA");
/// let mut text = unit;
/// for _ in 0..40 {
///     text = strings.concat(text, text)?;
/// }
/// let (pattern, _) = strings.split(text, 7000)?;
/// let starts = Searcher::new(0).find_in(&strings, pattern, text)?;
/// assert_eq!(starts.count(), text.len() - pattern.len() + 1);
/// # Ok::<(), slpcpm::Error>(())
/// ```
pub struct Collection {
    names: Names,
    identity: u64,
}

/// A string of a [`Collection`], which stays valid and unchanged as long as the collection lives.
#[derive(Clone, Copy, Debug)]
pub struct Text {
    fragment: Fragment,
    collection: u64,
}

impl Text {
    /// The number of letters.
    pub fn len(&self) -> u64 {
        self.fragment.len()
    }

    /// Whether the string has no letters.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }
}

impl Default for Collection {
    fn default() -> Self {
        static CREATED: AtomicU64 = AtomicU64::new(0);
        Self { names: Names::default(), identity: CREATED.fetch_add(1, Relaxed) }
    }
}

impl std::fmt::Debug for Collection {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Collection").finish_non_exhaustive()
    }
}

impl Collection {
    /// A collection with no strings.
    pub fn new() -> Self {
        Self::default()
    }

    fn inner(&self, text: Text) -> Fragment {
        assert_eq!(text.collection, self.identity, "the string belongs to another collection");
        text.fragment
    }

    fn named(&self, name: Option<Name>) -> Text {
        Text {
            fragment: name.map_or(Fragment::EMPTY, |name| self.names.whole(name)),
            collection: self.identity,
        }
    }

    /// Adds a string.
    pub fn make(&mut self, letters: &[u8]) -> Text {
        let name = self.names.make(letters.iter().copied());
        self.named(name)
    }

    /// Adds a record of an archive, as [`Record::extract`] gives it. The record is not expanded: the time
    /// grows with the size of its part of the grammar.
    ///
    /// ```
    /// use slpcpm::pillar::Pillar;
    /// use slpcpm::{Builder, Collection};
    ///
    /// let mut builder = Builder::new();
    /// builder.add_slg("long", b"A = \"ab\"^1000000000000 \"c\"")?;
    /// builder.add_slg("longer", b"A = \"ab\"^2000000000000")?;
    /// let archive = builder.finish()?;
    ///
    /// let mut strings = Collection::new();
    /// let long = strings.add_record(archive.record(0).unwrap())?;
    /// let longer = strings.add_record(archive.record(1).unwrap())?;
    /// assert_eq!(strings.lcp(long, longer), 2_000_000_000_000);
    /// # Ok::<(), slpcpm::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Damaged`](crate::Error::Damaged) if the record's layout or text is damaged.
    pub fn add_record(&mut self, record: Record) -> Result<Text> {
        let compressed = CompressedRecord {
            archive: record.archive.clone(),
            index: record.index(),
            layout: record.layout()?,
        };
        let name = cancel::caught(|| {
            Ok(name_pattern(
                &mut self.names,
                &compressed,
                record.len(),
                Orientation::AS_GIVEN,
                &mut 0,
            ))
        })?;
        Ok(self.named(name))
    }

    /// Adds `left` followed by `right`.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`](crate::Error::Limit) if the result would have more than 2^62 letters.
    pub fn concat(&mut self, left: Text, right: Text) -> Result<Text> {
        if left.len() + right.len() > MAX_LEN {
            refuse!(Limit, "the string would be longer than the limit of 2^62 letters");
        }
        let [left, right] =
            [left, right].map(|text| self.inner(text)).map(|fragment| self.names.detach(fragment));
        let name = self.names.append(left, right);
        Ok(self.named(name))
    }

    /// The first `at` letters of `text`, and the rest.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`](crate::Error::OutOfRange) if `at` is past the end.
    pub fn split(&self, text: Text, at: u64) -> Result<(Text, Text)> {
        Ok((self.fragment(text, 0..at)?, self.fragment(text, at..text.len())?))
    }

    /// `text[range]`, in constant time.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`](crate::Error::OutOfRange) if `range` is not within `text`.
    pub fn fragment(&self, text: Text, range: Range<u64>) -> Result<Text> {
        if range.start > range.end || range.end > text.len() {
            refuse!(OutOfRange, "{range:?} is not within a string of {} letters", text.len());
        }
        Ok(self.extract(text, range))
    }

    /// The letters of `text`.
    pub fn letters(&self, text: Text) -> impl Iterator<Item = u8> {
        (0..text.len()).map(move |index| self.access(text, index))
    }

    /// The string's parse as an archive of one record.
    fn archive(&self, text: Text) -> Result<Archive> {
        let mut builder = Builder::new();
        builder.add_text("", self, text)?;
        builder.finish()
    }

    fn grammar(&self, text: Text) -> Result<Grammar> {
        let mut draft = Draft::default();
        let mut ids = AHashMap::<Name, Id>::new();
        let cover = self.names.cover(self.inner(text));
        let mut stack: Vec<Name> = cover.iter().map(|&(name, _)| name).collect();
        while let Some(name) = stack.pop() {
            let id = match self.names.parts(name) {
                _ if ids.contains_key(&name) => continue,
                Parts::Letter(letter) => letter.into(),
                Parts::Pair(child, _) | Parts::Pair(_, child) | Parts::Run(child, _)
                    if !ids.contains_key(&child) =>
                {
                    stack.extend([name, child]);
                    continue;
                }
                Parts::Pair(left, right) => draft.pair(ids[&left], ids[&right])?,
                Parts::Run(base, count) => draft.run(ids[&base], count)?,
            };
            ids.insert(name, id);
        }
        let top = cover
            .into_iter()
            .map(|(name, count)| draft.run(ids[&name], count))
            .collect::<Result<_>>()?;
        draft.finish_one(top)
    }
}

impl Builder {
    /// Adds a string of a collection as a sample of one record. The string is not expanded: the time grows
    /// with the size of its parse.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`](crate::Error::Invalid) if the name is taken or an earlier sample failed midway.
    pub fn add_text(
        &mut self,
        name: impl Into<String>,
        strings: &Collection,
        text: Text,
    ) -> Result<&mut Self> {
        self.add_grammar(name.into(), &strings.grammar(text)?)
    }
}

impl Pillar for Collection {
    type Str = Text;

    fn length(&self, s: Text) -> u64 {
        s.len()
    }

    fn access(&self, s: Text, index: u64) -> u8 {
        self.names.access(self.inner(s), index)
    }

    fn extract(&self, s: Text, range: Range<u64>) -> Text {
        Text { fragment: self.names.extract(self.inner(s), range), ..s }
    }

    fn lcp(&self, a: Text, b: Text) -> u64 {
        self.names.lcp(self.inner(a), self.inner(b))
    }

    fn lcp_r(&self, a: Text, b: Text) -> u64 {
        self.names.lcp_r(self.inner(a), self.inner(b))
    }

    fn ipm(&self, needle: Text, haystack: Text) -> Option<Progression> {
        self.names.ipm(self.inner(needle), self.inner(haystack))
    }
}

impl Searcher {
    /// The dynamic and internal settings: finds one string of a collection in another.
    ///
    /// The time grows with the ratio of the two lengths or, when that ratio is large, with the size of the
    /// text's parse. Fails where [`find`](Self::find) does.
    pub fn find_in(&self, strings: &Collection, pattern: Text, text: Text) -> Result<Starts> {
        if let Some(starts) = self.trivial(pattern.len(), text.len())? {
            return Ok(starts);
        }
        if text.len() / pattern.len() < LONG_TEXT {
            return self.find_with(strings, pattern, text);
        }
        let pattern = strings.archive(pattern)?;
        let text = strings.archive(text)?;
        let pattern = Pattern::from_record(Record { archive: &pattern, index: 0 })?;
        let matches = self.search(&pattern, &text)?;
        let stats = matches.stats();
        Ok(Starts::solved(matches.into_solution().expect("k is below the pattern's length"), stats))
    }
}
