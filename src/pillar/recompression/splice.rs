//! Making names: from letters, by concatenation and by splitting.

use super::cursor::Cursor;
use super::{Copies, Fragment, Name, Names, Parts};

/// Whether `name` may be the left half of a pair in `round`; otherwise it may be the right half.
fn pairs_leftward(name: Name, round: u32) -> bool {
    let mixed = (u64::from(round) << 32 | u64::from(name.0)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (mixed ^ (mixed >> 29)).wrapping_mul(0xBF58_476D_1CE4_E5B9) >> 63 == 0
}

impl Names {
    /// The name of a string, in linear time; `None` when it is empty.
    pub(crate) fn make(&mut self, letters: impl IntoIterator<Item = u8>) -> Option<Name> {
        self.join(letters.into_iter().map(Self::letter).map(Copies::one).collect(), None, None)
    }

    /// Concatenates two strings of which either may be empty.
    pub(crate) fn append(&mut self, left: Option<Name>, right: Option<Name>) -> Option<Name> {
        let (Some(left), Some(right)) = (left, right) else { return left.or(right) };
        let joined = self.join(Vec::new(), Some((left, self.len(left))), Some((right, 0)));
        Some(joined.expect("named strings are not empty"))
    }

    /// `count` copies of `base`, by doubling.
    pub(crate) fn repeat(&mut self, base: Name, count: u64) -> Option<Name> {
        (0..u64::BITS - count.leading_zeros()).rev().fold(None, |power, bit| {
            let doubled = self.append(power, power);
            self.append(doubled, (count >> bit & 1 == 1).then_some(base))
        })
    }

    /// Gives a fragment a name of its own.
    pub(crate) fn detach(&mut self, fragment: Fragment) -> Option<Name> {
        let Fragment { mut root, start, end } = fragment;
        if start == end {
            return None;
        }
        if end < self.len(root) {
            root = self.join(Vec::new(), Some((root, end)), None)?;
        }
        if start == 0 { Some(root) } else { self.join(Vec::new(), None, Some((root, start))) }
    }

    /// Parses a prefix of one string, then `middle`, then a suffix of another. Of the two strings, only the
    /// symbols next to `middle` are parsed again.
    fn join(
        &mut self,
        mut middle: Vec<Copies>,
        before: Option<(Name, u64)>,
        after: Option<(Name, u64)>,
    ) -> Option<Name> {
        let mut before =
            before.map(|(root, at)| Cursor::<false>::new(self, root, at)).unwrap_or_default();
        let mut after =
            after.map(|(root, at)| Cursor::<true>::new(self, root, at)).unwrap_or_default();
        for round in 1.. {
            if before.peek().is_none() && after.peek().is_none() {
                match middle[..] {
                    [] => break,
                    [Copies { name, count: 1 }] => return Some(name),
                    _ => {}
                }
            }
            before.peel(self, round, |copies| middle.insert(0, copies));
            after.peel(self, round, |copies| middle.push(copies));
            self.parse_round(&mut middle, round);
        }
        None
    }

    fn parse_round(&mut self, symbols: &mut Vec<Copies>, round: u32) {
        let mut read = 0;
        let mut written = 0;
        while let Some(&Copies { mut name, mut count }) = symbols.get(read) {
            read += 1;
            if round % 2 == 1 {
                while let Some(next) = symbols.get(read).filter(|next| next.name == name) {
                    count += next.count;
                    read += 1;
                }
                if count > 1 {
                    name = self.intern(Parts::Run(name, count), round);
                }
            } else if let Some(next) = symbols.get(read)
                && pairs_leftward(name, round)
                && !pairs_leftward(next.name, round)
            {
                name = self.intern(Parts::Pair(name, next.name), round);
                read += 1;
            }
            symbols[written] = Copies::one(name);
            written += 1;
        }
        symbols.truncate(written);
    }
}
