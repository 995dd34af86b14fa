//! Searches one archive for some patterns that share a seed pass and their windows.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::backend::Chooser;
use super::engine::{Engine, Query};
use super::pattern::{Form, Pattern, Reading, Strand};
use super::plan::{Plan, Shape, Window};
use super::report::{Answer, Matches, Solution};
use super::seeds::{Filter, Probing, Seeds};
use super::{Backend, Searcher, Strands};
use crate::archive::{Archive, Record};
use crate::cpm::bytes::{MAX_PATTERN, Prepared, check_memory};
use crate::cpm::starts::Block;
use crate::cpm::{Rules, Stats};
use crate::error::{Error, Result};
use crate::grammar::Source;

/// Limits on a batch, which bound its tables and the results that it holds.
const MOST_PATTERNS: usize = 256;
const MOST_LETTERS: u64 = 1 << 20;

/// One query's blocks, each with its window, as one thread finds them.
type Found = Vec<(u32, Block)>;

pub(super) struct Batches<'s, 'a> {
    searcher: &'s Searcher,
    archive: &'a Archive,
    /// The forms that the archive's samples need of each pattern.
    forms: Vec<Form>,
    /// Whether q-grams are coded as bases.
    nucleotide: bool,
}

impl<'s, 'a> Batches<'s, 'a> {
    pub(super) fn new(searcher: &'s Searcher, archive: &'a Archive) -> Result<Self> {
        let mut forms = Vec::new();
        for sample in archive.samples() {
            if let Some(warning) = sample.warning().filter(|_| !sample.is_searchable()) {
                return Err(Error::Invalid(format!("cannot search {}: {warning}", sample.name())));
            }
            let reading = Reading::of(sample);
            let forward = (searcher.strands != Strands::Reverse).then_some(Strand::Forward);
            let reverse = (searcher.strands != Strands::Forward && reading == Reading::Nucleotide)
                .then_some(Strand::Reverse);
            forms.extend(forward.into_iter().chain(reverse).map(|strand| Form { reading, strand }));
        }
        forms.sort_unstable();
        forms.dedup();
        let nucleotide = archive.grammar().pool.bases() > 0
            || forms.iter().any(|form| form.reading == Reading::Nucleotide);
        Ok(Self { searcher, archive, forms, nucleotide })
    }

    fn probing(&self, patterns: &[Pattern]) -> Option<Probing> {
        let lengths = patterns.iter().flat_map(|pattern| self.forms.iter().map(|_| pattern.len()));
        Probing::choose(&lengths.collect::<Vec<_>>(), self.most_edits(patterns), self.nucleotide)
    }

    fn most_edits(&self, patterns: &[Pattern]) -> u64 {
        patterns.iter().map(|pattern| self.searcher.rules(pattern.len()).k).max().unwrap_or(0)
    }

    /// How many of the first patterns go together: short ones of like length, with a sparse filter.
    pub(super) fn batch_len(&self, patterns: &[Pattern]) -> usize {
        let m = patterns[0].len();
        let mut letters = 0;
        let alike = |pattern: &&Pattern| {
            letters += pattern.len().min(MOST_LETTERS + 1);
            !pattern.is_compressed()
                && self.searcher.check(pattern.len()).is_ok()
                && letters <= MOST_LETTERS
                && (m / 2..=2 * m).contains(&pattern.len())
        };
        let mut len = patterns.iter().take(MOST_PATTERNS).take_while(alike).count();
        while len > 1 && !self.probing(&patterns[..len]).is_some_and(|probing| probing.is_sparse())
        {
            len /= 2;
        }
        len.max(1)
    }

    /// A very long pattern takes longer to index than a text of about its own length to solve.
    fn is_worth_seeds(&self, pattern: &Pattern) -> bool {
        /// A letter of the pattern costs about as much as this many of the text.
        const TEXT_LETTERS: u128 = 16;
        pattern.len() <= MOST_LETTERS
            || self.archive.info().letters > TEXT_LETTERS * u128::from(pattern.len())
    }

    fn is_circular(&self, record: usize) -> bool {
        self.searcher.circular.applies_to(Record { archive: self.archive, index: record })
    }

    fn plan(&self, patterns: &[Pattern], filter: Option<&Filter>) -> Plan {
        let (k, lengths) = (self.most_edits(patterns), patterns.iter().map(Pattern::len));
        let shape = Shape {
            span: lengths.clone().max().unwrap_or(0) + k + 1,
            shortest: lengths.min().unwrap_or(0) - k,
            is_circular: &|record| self.is_circular(record),
        };
        let grammar = self.archive.grammar();
        Plan::new(grammar, &Seeds::new(grammar, filter, shape.span), &shape)
    }

    pub(super) fn search(
        &self,
        patterns: &[Pattern],
    ) -> Result<impl Iterator<Item = Matches<'a>> + use<'a>> {
        let first = &patterns[0];
        let grammar = self.archive.grammar();
        let rules = self.searcher.rules(first.len());
        // With k >= m every position is a start, and only alignments need an engine.
        let everywhere = rules.k >= first.len();
        let mut stats = Stats::default();
        let chooser = Chooser { asked: self.searcher.backend, grammar, patterns, k: rules.k };
        let (early, plan) = chooser.before_seeds(|| self.plan(patterns, None))?;

        // A compressed pattern stays so under the compressed backend, and then has no seed pass.
        let expand = first.len() <= MAX_PATTERN
            && !(first.is_compressed() && early == Some(Backend::Compressed));
        if expand {
            check_memory(first.len())?;
        }
        let pairs = || {
            patterns.iter().flat_map(|pattern| self.forms.iter().map(move |&form| (pattern, form)))
        };
        let letters: Vec<Vec<u8>> = pairs()
            .filter(|_| expand)
            .map(|(pattern, form)| form.apply(pattern.read(0..pattern.len())))
            .collect();
        if expand && first.is_compressed() {
            stats.letters_extracted += first.len();
        }
        let probing =
            self.probing(patterns).filter(|_| expand && !everywhere && self.is_worth_seeds(first));
        let filter = probing.map(|probing| {
            Filter::new(probing, &letters.iter().map(Vec::as_slice).collect::<Vec<_>>())
        });
        let mut plan = match plan {
            Some(plan) => plan,
            None if everywhere || self.forms.is_empty() => Plan::default(),
            None => self.plan(patterns, filter.as_ref()),
        };
        let backend = early.unwrap_or_else(|| chooser.given(&plan));
        // Its tables may be as large as the queries', and only several patterns need it again.
        let filter = filter.filter(|_| patterns.len() > 1 && backend == Backend::Window);

        let mut letters = letters.into_iter().filter(|_| backend == Backend::Window);
        let queries = pairs().enumerate().map(|(number, (pattern, form))| {
            let rules = self.searcher.rules(pattern.len());
            let rules = Rules { k: rules.k.min(pattern.len() - 1), ..rules };
            let prepared = letters.next().map(|letters| Prepared::new(&letters, rules));
            Query { number, pattern: pattern.clone(), form, rules, prepared }
        });
        let queries: Vec<Query> = queries.collect();
        let found = self.solve(&plan, &queries, filter.as_ref(), &mut stats);
        // Reporting needs only the windows' numbers.
        plan.windows = Vec::new();

        let (plan, archive, searcher, forms) =
            (Arc::new(plan), self.archive, self.searcher.clone(), self.forms.len());
        let mut answers = queries.into_iter().zip(found).map(move |(query, found)| {
            let solution = (!everywhere).then(|| Solution::new(plan.clone(), found));
            Answer { query, solution }
        });
        // The work was shared, so the first pattern carries all of it.
        Ok((0..patterns.len()).map(move |_| {
            let answers = answers.by_ref().take(forms).collect();
            Matches::new(archive, searcher.clone(), answers, backend, std::mem::take(&mut stats))
        }))
    }

    /// The letters that decide a window's starts.
    fn reach(&self, window: &Window, span: u64) -> Range<u64> {
        let end = (window.starts.end + span).saturating_sub(2);
        window.starts.start..match window.source {
            Source::Record(index) => {
                end.min(self.searcher.circular.text_len(Record { archive: self.archive, index }))
            }
            _ => end,
        }
    }

    /// Solves every window on all threads. `sorter` tells which queries a window is worth.
    fn solve(
        &self,
        plan: &Plan,
        queries: &[Query],
        sorter: Option<&Filter>,
        stats: &mut Stats,
    ) -> Vec<Found> {
        let grammar = self.archive.grammar();
        let weight =
            |window: &Window| (window.starts.end - window.starts.start + plan.span).min(1 << 32);
        let total: u64 = plan.windows.iter().map(weight).sum();
        let threads = rayon::current_num_threads().min(plan.windows.len());
        let claim = (plan.windows.len() / (256 * threads.max(1))).max(1);
        let (next, done) = (AtomicUsize::new(0), AtomicU64::new(0));
        let work = |_| {
            let (mut engine, mut found) = (Engine::new(grammar), vec![Found::new(); queries.len()]);
            let mut worthwhile: Vec<u32> = (0..queries.len() as u32).collect();
            loop {
                let first = next.fetch_add(claim, Relaxed);
                let Some(rest) = plan.windows.get(first..).filter(|rest| !rest.is_empty()) else {
                    break;
                };
                let claimed = &rest[..claim.min(rest.len())];
                for (number, window) in (first..).zip(claimed) {
                    engine.look_at(window.source, self.reach(window, plan.span));
                    if let Some(filter) = sorter {
                        filter.patterns_in(engine.letters(), &mut worthwhile);
                    }
                    for query in worthwhile.iter().map(|&query| &queries[query as usize]) {
                        // Going round a short ring must not make up for its missing letters.
                        if matches!(window.source, Source::Record(record) if grammar.record_len(record) < query.pattern.len() - query.rules.k)
                        {
                            continue;
                        }
                        let Range { start, end } = window.starts;
                        let blocks = engine.starts(query, end - start, self.searcher.algorithm);
                        let placed =
                            blocks.into_iter().map(|block| (number as u32, block.shifted(start)));
                        found[query.number].extend(placed);
                    }
                }
                if let Some(progress) = &self.searcher.progress {
                    let step = claimed.iter().map(weight).sum();
                    progress.0((done.fetch_add(step, Relaxed) + step) as f64 / total as f64);
                }
            }
            (found, engine.stats)
        };
        let mut all = vec![Found::new(); queries.len()];
        for (found, spent) in (0..threads).into_par_iter().map(work).collect::<Vec<_>>() {
            for (all, mut found) in all.iter_mut().zip(found) {
                if all.is_empty() { *all = found } else { all.append(&mut found) }
            }
            *stats += spent;
        }
        all.iter_mut().for_each(|found| found.sort_by_key(|&(window, _)| window));
        all
    }
}
