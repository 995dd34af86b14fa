//! One progress bar for a whole search: all its patterns and texts, finding and aligning.

use std::io::{self, IsTerminal};
use std::sync::{Arc, Mutex};

use crate::cli::progress::Progress;
use crate::{Archive, Record, Searcher};

#[derive(Clone)]
pub struct SearchProgress {
    show: Arc<dyn Fn(f64) + Send + Sync>,
    /// The fraction done of each text's search, and then of aligning, if there is any.
    parts: Arc<Mutex<Vec<f64>>>,
    texts: usize,
    /// How many pairs of a pattern and a text there are, and how many have been reported.
    pairs: usize,
    reported: usize,
}

impl SearchProgress {
    pub fn new(texts: usize, patterns: usize, aligns: bool) -> Self {
        Self {
            show: Arc::new(Progress::fraction("searching")),
            parts: Arc::new(Mutex::new(vec![0.0; texts + usize::from(aligns)])),
            texts,
            pairs: texts * patterns,
            reported: 0,
        }
    }

    fn set(&self, part: usize, fraction: f64) {
        let Some(mut parts) = self.parts.lock().ok().filter(|parts| part < parts.len()) else {
            return;
        };
        parts[part] = fraction;
        let searched = parts[..self.texts].iter().sum::<f64>() / self.texts as f64;
        (self.show)(parts.get(self.texts).map_or(searched, |&aligned| searched.midpoint(aligned)));
    }

    /// The searcher for the text with this number.
    pub fn watching(&self, searcher: Searcher, text: usize) -> Searcher {
        let bar = self.clone();
        match io::stderr().is_terminal() {
            true => searcher.progress(move |done| bar.set(text, done)),
            false => searcher,
        }
    }

    pub fn aligned(&self, record: Record, archive: &Archive) {
        let within = record.index() as f64 / archive.records().len() as f64;
        self.set(self.texts, (self.reported as f64 + within) / self.pairs as f64);
    }

    pub fn reported(&mut self) {
        self.reported += 1;
    }
}
