//! What the searches of one archive with one set of options share.

use std::sync::{Arc, OnceLock};

use super::solver::Query;
use super::sources::SHORTEST_BRIDGE;
use super::sources::bounds::Gaps;
use super::{Backend, Pattern, Searcher, Strands};
use crate::align::Rules;
use crate::archive::{Alphabet, Archive, Format, Record, Sample};
use crate::cost;
use crate::cpm::Algorithm;
use crate::cpm::bytes::Prepared;
use crate::error::{Result, refuse};
use crate::grammar::{Id, Parents, PoolView};
use crate::seq::{CodeRuns, Coding, Orientation, Reading, Strand, is_code};

/// Up to this length, preparing a pattern needs no check of the memory.
const ORDINARY_LEN: u64 = 1 << 20;

pub(crate) struct Scope<'s, 'a> {
    pub(crate) searcher: &'s Searcher,
    pub(crate) archive: &'a Archive,
    /// If set, the samples of other alphabets are left out.
    alphabet: Option<Alphabet>,
    /// The orientations of each pattern that the chosen samples need.
    pub(crate) orientations: Vec<Orientation>,
    pub(crate) coding: Coding,
    pub(crate) size: Size,
    /// The pool's text, or nothing if no chosen sample has any.
    pub(crate) text: &'a [u8],
    /// The gaps between the pool's blocks, for each length of a block from 1 on.
    pub(super) gaps: [OnceLock<Gaps>; 32],
    leaf_lens: OnceLock<(Vec<u64>, f64)>,
    stored_codes: OnceLock<u32>,
}

/// The sizes of an archive from which costs are estimated.
#[derive(Clone, Copy)]
pub(crate) struct Size {
    pub(crate) letters: f64,
    pub(crate) bases: f64,
    /// The pool's bases and bytes of text.
    pub(crate) pooled: f64,
    /// The leaves and rules, and each use of a symbol as a top symbol.
    pub(crate) symbols: f64,
    pub(crate) leaves: f64,
    pub(crate) rules: f64,
    pub(crate) tops: f64,
}

fn is_chosen(searcher: &Searcher, alphabet: Option<Alphabet>, sample: Sample) -> bool {
    searcher.includes(sample) && alphabet.is_none_or(|alphabet| sample.alphabet() == alphabet)
}

impl<'s, 'a> Scope<'s, 'a> {
    pub(super) fn new(
        searcher: &'s Searcher,
        archive: &'a Archive,
        alphabet: Option<Alphabet>,
    ) -> Result<Self> {
        let mut orientations = Vec::new();
        let mut text = &[][..];
        for sample in archive.samples().filter(|&sample| is_chosen(searcher, alphabet, sample)) {
            if let Some(warning) = sample.warning().filter(|_| !sample.is_searchable()) {
                refuse!(Unsearchable, "cannot search {}: {warning}", sample.name());
            }
            let reading = Reading::of(sample);
            if reading != Reading::Nucleotide && sample.format() != Format::Grammar {
                text = archive.grammar().text.hold()?;
            }
            let forward = (searcher.strands != Strands::Reverse).then_some(Strand::Forward);
            let reverse = (searcher.strands != Strands::Forward && reading == Reading::Nucleotide)
                .then_some(Strand::Reverse);
            let strands = forward.into_iter().chain(reverse);
            orientations.extend(strands.map(|strand| Orientation { reading, strand }));
        }
        orientations.sort_unstable();
        orientations.dedup();
        let info = archive.info();
        let symbols = (info.leaves + info.rules + info.top_symbols) as f64;
        let size = Size {
            letters: info.letters as f64,
            bases: info.pool_bases as f64,
            pooled: info.pool_bases as f64 + text.len() as f64,
            symbols,
            leaves: info.leaves as f64,
            rules: info.rules as f64,
            tops: info.top_symbols as f64,
        };
        Ok(Self {
            searcher,
            archive,
            alphabet,
            orientations,
            coding: archive.longest_coding(),
            size,
            text,
            gaps: Default::default(),
            leaf_lens: OnceLock::new(),
            stored_codes: OnceLock::new(),
        })
    }

    pub(crate) fn pool(&self) -> PoolView<'a> {
        self.archive.grammar().pool.view(self.text)
    }

    /// The lengths of a few leaves, evenly spread, and their mean.
    pub(crate) fn some_leaf_lens(&self) -> &(Vec<u64>, f64) {
        const INSPECTED: usize = 256;
        self.leaf_lens.get_or_init(|| {
            let leaves = self.archive.info().leaves as Id;
            let chosen = (0..leaves).step_by(leaves as usize / INSPECTED + 1);
            let lens: Vec<_> = chosen.map(|id| self.archive.grammar().symbol(id).len).collect();
            let mean = lens.iter().sum::<u64>() as f64 / lens.len() as f64;
            (lens, mean)
        })
    }

    /// A bit for each IUPAC code that the archive's own letters include, at the code's letter modulo 32.
    pub(crate) fn stored_codes(&self) -> u32 {
        *self.stored_codes.get_or_init(|| {
            // Nucleotides have only bases in the pool, so a code is a leaf's last letter.
            let leaves = 0..self.archive.info().leaves as Id;
            let letters = leaves.map(|id| self.archive.grammar().symbol(id).last_or_zero());
            letters.filter(|&letter| is_code(letter)).fold(0, |bits, code| bits | 1 << (code % 32))
        })
    }

    /// About how many copies a search meets of a pattern that the archive has. A search for the first start meets one.
    pub(crate) fn copies(&self) -> f64 {
        let Size { letters, pooled, symbols, .. } = self.size;
        if self.searcher.ends_early() { 1.0 } else { letters / pooled.max(symbols) }
    }

    /// About how many windows the whole archive has for a pattern of `m` letters, and how many starts
    /// they have in all.
    pub(crate) fn windows_and_starts(&self, m: u64) -> (f64, f64) {
        /// Half of the rules that RePair makes of text are longer than this.
        const RULE_LEN: f64 = 25.0;
        let Size { letters, pooled, rules, tops, .. } = self.size;
        let span = self.span(m) as f64;
        // Windows are joined over a short top symbol, whose rules may then be needed nowhere.
        let bridge = (2.0 * span).max(SHORTEST_BRIDGE as f64);
        let top_len = letters / tops.max(1.0);
        let short_share = bridge / (bridge + top_len);
        let (_, leaf_len) = self.some_leaf_lens();
        let rule_len = RULE_LEN.max(*leaf_len);
        let long_rules = rules * rule_len / (rule_len + span) * (1.0 - short_share / 2.0);
        let windows = long_rules + tops * (1.0 - short_share);
        let starts = pooled + 0.6 * span * windows + tops * short_share * top_len.min(bridge);
        (windows, starts.min(letters))
    }

    /// The nanoseconds to plan, read and solve `windows` windows with `starts` starts in all and no
    /// occurrence, for one orientation of a pattern of `m` letters. Every route uses this estimate.
    pub(crate) fn window_cost(&self, m: u64, windows: f64, starts: f64) -> f64 {
        /// The sieve helps if less than this share of the positions have one of the pattern's pieces.
        const SIEVED: f64 = 1.0 / 400.0;
        /// The edits that one word of rows in eight lanes proves for unrelated text.
        const EDITS_IN_WORD: f64 = 140.0;
        let k = self.searcher.rules(m).k;
        let piece_len = m as f64 / (k + 1) as f64;
        let solving = match m as f64 * self.coding.at_most(1).chance().powf(piece_len) < SIEVED {
            true if self.text.is_empty() => cost::UNFILTERED_LETTER,
            true => cost::UNFILTERED_BYTE,
            false => cost::SCANNED_LETTER.max(cost::LOWER_BOUNDS_WORD * k as f64 / EDITS_IN_WORD),
        };
        let reading = if self.size.pooled > 0.0 { 0.0 } else { cost::TEXT_LETTER };
        let lone_share = (1.0 - windows / self.windows_and_starts(m).0).max(0.0);
        windows * (cost::WINDOW + lone_share * cost::LONE_WINDOW)
            + (reading + solving) * (starts + windows * (m + k) as f64)
    }

    /// The nanoseconds for a `share` of the archive's windows, in all orientations.
    pub(crate) fn share_cost(&self, m: u64, share: f64) -> f64 {
        let (windows, starts) = self.windows_and_starts(m);
        self.orientations.len() as f64 * self.window_cost(m, share * windows, share * starts)
    }

    /// Whether every position is a start of a pattern of `m` letters, or nothing is searched at all.
    pub(crate) fn is_trivial(&self, m: u64) -> bool {
        self.searcher.rules(m).k >= m || self.orientations.is_empty()
    }

    pub(crate) fn record(&self, index: usize) -> Record<'a> {
        Record { archive: self.archive, index }
    }

    /// Whether a record's sample was chosen, and the record is as long as the `shortest` occurrence. Going
    /// round a short circle must not make up for missing letters.
    pub(crate) fn is_searched(&self, record: usize, shortest: u64) -> bool {
        let record = self.record(record);
        let has_all = self.searcher.samples.is_none() && self.alphabet.is_none();
        record.len() >= shortest
            && (has_all || is_chosen(self.searcher, self.alphabet, record.sample()))
    }

    pub(crate) fn span(&self, m: u64) -> u64 {
        m + self.searcher.rules(m).k
    }

    pub(crate) fn is_circular(&self, record: usize) -> bool {
        self.searcher.circular.applies_to(self.record(record))
    }

    /// How many letters of a record can be read. A circular record goes on past its origin.
    pub(crate) fn text_len(&self, record: usize) -> u64 {
        self.searcher.circular.text_len(self.record(record))
    }

    /// Whether the pattern is short, within the limits and held as letters, and its search is not trivial.
    pub(crate) fn is_ordinary(&self, pattern: &Pattern) -> bool {
        let m = pattern.len();
        m <= ORDINARY_LEN
            && !pattern.is_compressed()
            && self.searcher.backend != Backend::Compressed
            && self.searcher.check(m).is_ok()
            && !self.is_trivial(m)
    }

    /// Whether a pattern has IUPAC codes that are to match their bases.
    pub(crate) fn has_codes(&self, pattern: &Pattern) -> bool {
        let is_nucleotide = |orientation: &Orientation| orientation.reading == Reading::Nucleotide;
        let shortest = || pattern.len().saturating_sub(self.searcher.rules(pattern.len()).k);
        let may_hold = |record: Record| {
            record.sample().alphabet() == Alphabet::Nucleotide
                && self.is_searched(record.index(), shortest())
        };
        self.searcher.iupac
            && self.orientations.iter().any(is_nucleotide)
            // Codes would have a compressed pattern expanded, which is in vain if it fits in no record.
            && (!pattern.is_compressed() || self.archive.records().any(may_hold))
            && pattern.has_codes()
    }

    /// Where the pattern has codes that are to match their bases. Reading them expands a pattern that has any.
    pub(crate) fn codes(&self, pattern: &Pattern) -> CodeRuns {
        match self.has_codes(pattern) {
            true => CodeRuns::of(&pattern.read(0..pattern.len())),
            false => CodeRuns::none(pattern.len()),
        }
    }

    pub(crate) fn may_use_pieces(&self, pattern: &Pattern) -> bool {
        self.is_ordinary(pattern)
            && self.searcher.algorithm == Algorithm::Adaptive
            && Parents::suits(self.archive.grammar())
    }

    /// The pattern's letters in each orientation.
    pub(crate) fn letters_of(&self, pattern: &Pattern) -> impl Iterator<Item = Vec<u8>> {
        self.orientations
            .iter()
            .map(|orientation| orientation.apply(pattern.read(0..pattern.len())))
    }

    /// One query for each orientation. With `expand`, each holds the pattern's letters.
    pub(crate) fn queries(&self, pattern: &Pattern, expand: bool) -> Vec<Arc<Query>> {
        let rules = self.searcher.rules(pattern.len());
        let rules = Rules { k: rules.k.min(pattern.len() - 1), ..rules };
        let has_codes = self.has_codes(pattern);
        let mut letters = self.letters_of(pattern);
        let query = |&orientation: &Orientation| {
            let iupac = has_codes && orientation.reading == Reading::Nucleotide;
            let prepare =
                |letters: Vec<u8>| Prepared::new(&letters, rules, iupac, self.searcher.engine);
            let prepared = expand.then(|| letters.next()).flatten().map(prepare);
            Arc::new(Query { pattern: pattern.clone(), orientation, rules, prepared })
        };
        self.orientations.iter().map(query).collect()
    }
}
