//! What searches did, and why.

use std::collections::BTreeMap;
use std::fmt;

use crate::tuning::{Decision, Route};
use crate::{Backend, Matches, Stats};

/// The routes, backends and work of some searches. `Display` gives lines for a person to read.
#[derive(Default)]
pub struct Statistics {
    /// The first decision of each kind, and how many there were.
    decisions: BTreeMap<(Route, &'static str), (Decision, u64)>,
    backends: Vec<Backend>,
    stats: Stats,
}

impl Statistics {
    /// Counts one search.
    pub fn add(&mut self, matches: &Matches) {
        let decision = matches.decision();
        let kind = (decision.route, decision.reason);
        self.decisions.entry(kind).or_insert_with(|| (decision.clone(), 0)).1 += 1;
        if !self.backends.contains(&matches.backend()) {
            self.backends.push(matches.backend());
        }
        self.stats += matches.stats();
    }
}

impl fmt::Display for Statistics {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { decisions, backends, stats } = self;
        let names = [(Backend::Window, "window"), (Backend::Compressed, "compressed")];
        let used: Vec<_> = names
            .iter()
            .filter(|(backend, _)| backends.contains(backend))
            .map(|&(_, name)| name)
            .collect();
        let Stats { windows, letters_extracted, calls, .. } = stats;
        for (decision, count) in decisions.values() {
            let others =
                if *count > 1 { format!(" (the first of {count})") } else { String::new() };
            writeln!(out, "route: {decision}{others}")?;
            decision.estimates().try_for_each(|estimate| writeln!(out, "estimate: {estimate}"))?;
        }
        writeln!(
            out,
            "backend: {}\nwindows examined: {windows}\nletters extracted: {letters_extracted}",
            used.join(", ")
        )?;
        writeln!(
            out,
            "PILLAR calls: LCP {}, LCP_R {}, IPM {}, Extract {}, Access {}, Length {}",
            calls.lcp, calls.lcp_r, calls.ipm, calls.extract, calls.access, calls.length
        )?;
        for (name, count) in stats.details().filter(|&(_, count)| count > 0) {
            writeln!(out, "{name}: {count}")?;
        }
        Ok(())
    }
}
