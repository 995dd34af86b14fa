//! Gives each place of a sample to the best hit there.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use super::contest::{Contender, Contest};

/// Gives out the places of a sample to a contest's sorted contenders, which it knows by their numbers.
struct Places<'c, 's, 'a> {
    contest: &'c Contest<'s, 'a>,
    is_settled: Vec<bool>,
    /// Each winner, with the patterns that it removed though they are as good in some way.
    winners: Vec<(usize, Vec<usize>)>,
    /// The end of each aligned stretch of a winner, by its record, its start and its index in `winners`.
    taken: BTreeMap<(usize, u64, usize), u64>,
    /// The length of the longest stretch in `taken`.
    longest: u64,
    /// The contenders by record and start, which only patterns with N need.
    by_place: OnceCell<Vec<usize>>,
}

impl Places<'_, '_, '_> {
    /// The index of the best winner that removes a contender.
    fn remover(&self, contender: &Contender) -> Option<usize> {
        let record = contender.record;
        let mut shared = Vec::new();
        for stretch in self.contest.stretches(contender) {
            let from = stretch.start.saturating_sub(self.longest);
            let near = self.taken.range((record, from, 0)..(record, stretch.end, 0));
            shared.extend(near.map(|(&(_, start, winner), &end)| {
                (winner, end.min(stretch.end).saturating_sub(start.max(stretch.start)))
            }));
        }
        shared.sort_unstable();
        let with_remover = shared.chunk_by(|a, b| a.0 == b.0).find(|with_winner| {
            let winner = &self.contest.contenders[self.winners[with_winner[0].0].0];
            winner.removes(contender, with_winner.iter().map(|&(_, letters)| letters).sum())
        });
        Some(with_remover?[0].0)
    }

    /// The best unsettled rival that a contender is ahead of only because its N hide differences.
    fn rival_behind_n(&self, masked: &Contender) -> Option<usize> {
        let contenders = &self.contest.contenders;
        if self.contest.members[masked.pattern].unknown.is_empty() {
            return None;
        }
        let place = |&number: &usize| (contenders[number].record, contenders[number].start);
        let by_place = self.by_place.get_or_init(|| {
            let mut numbers = Vec::from_iter(0..contenders.len());
            numbers.sort_by_key(place);
            numbers
        });
        let reach = masked.aligned + masked.lacking;
        let [first, end] = [masked.start.saturating_sub(reach), masked.start + reach]
            .map(|start| by_place.partition_point(|number| place(number) < (masked.record, start)));
        let unsettled =
            by_place[first..end].iter().copied().filter(|&rival| !self.is_settled[rival]);
        unsettled
            .filter(|&rival| self.contest.is_as_good_beside_n(&contenders[rival], masked))
            .min()
    }

    /// Gives a contender its place, unless a winner has that.
    fn settle(&mut self, number: usize) {
        if std::mem::replace(&mut self.is_settled[number], true) {
            return;
        }
        let contenders = &self.contest.contenders;
        let contender = &contenders[number];
        let remover = self.remover(contender).or_else(|| {
            self.settle(self.rival_behind_n(contender)?);
            self.remover(contender)
        });
        if let Some((winner, also)) = remover.map(|index| &mut self.winners[index]) {
            let winner = &contenders[*winner];
            let is_as_good = contender.rank(winner).is_le() || contender.score > winner.score;
            also.extend(
                (is_as_good && contender.pattern != winner.pattern).then_some(contender.pattern),
            );
            return;
        }
        for stretch in self.contest.stretches(contender) {
            self.longest = self.longest.max(stretch.end - stretch.start);
            self.taken.insert((contender.record, stretch.start, self.winners.len()), stretch.end);
        }
        self.winners.push((number, Vec::new()));
    }
}

/// The number of each contender that gets its place, with the patterns that lost though they are as good in some way.
pub(super) fn winners(contest: &Contest) -> Vec<(usize, Vec<usize>)> {
    let count = contest.contenders.len();
    let mut places = Places {
        contest,
        is_settled: vec![false; count],
        winners: Vec::new(),
        taken: BTreeMap::new(),
        longest: 0,
        by_place: OnceCell::new(),
    };
    (0..count).for_each(|number| places.settle(number));
    for (_, also) in &mut places.winners {
        let mut seen = ahash::AHashSet::new();
        also.retain(|&pattern| seen.insert(pattern));
    }
    places.winners
}
