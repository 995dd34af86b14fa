//! A PILLAR backend of your own, and the wrapper that counts its calls.

use std::ops::Range;

use slpcpm::Searcher;
use slpcpm::pillar::{Counting, Pillar, Progression};

/// Text in which letter case does not count.
struct AnyCase;

fn common(a: impl Iterator<Item = u8>, b: impl Iterator<Item = u8>) -> u64 {
    a.zip(b).take_while(|(a, b)| a.eq_ignore_ascii_case(b)).count() as u64
}

impl Pillar for AnyCase {
    type Str = &'static str;

    fn length(&self, s: Self::Str) -> u64 {
        s.len() as u64
    }

    fn access(&self, s: Self::Str, index: u64) -> u8 {
        s.as_bytes()[index as usize].to_ascii_lowercase()
    }

    fn extract(&self, s: Self::Str, range: Range<u64>) -> Self::Str {
        &s[range.start as usize..range.end as usize]
    }

    fn lcp(&self, a: Self::Str, b: Self::Str) -> u64 {
        common(a.bytes(), b.bytes())
    }

    fn lcp_r(&self, a: Self::Str, b: Self::Str) -> u64 {
        common(a.bytes().rev(), b.bytes().rev())
    }

    fn ipm(&self, needle: Self::Str, haystack: Self::Str) -> Option<Progression> {
        let occurs = |&at: &usize| self.lcp(needle, &haystack[at..]) == needle.len() as u64;
        let starts: Vec<u64> = (0..haystack.len()).filter(occurs).map(|at| at as u64).collect();
        let first = *starts.first()?;
        let step = starts.get(1).map_or(0, |second| second - first);
        Some(Progression { first, step, count: starts.len() as u64 })
    }
}

fn main() -> slpcpm::Result<()> {
    let counting = Counting::new(&AnyCase);
    let starts = Searcher::new(1).find_with(&counting, "ABCD", "ccDDababc")?;
    println!("{:?} after {:?}", starts.positions().collect::<Vec<_>>(), counting.calls());
    Ok(())
}
