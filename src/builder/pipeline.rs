//! Fills one batch while the batch before it is stored.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc;

use super::store::{Batch, Parsing, Store};
use crate::cancel;
use crate::error::Result;

/// The batches that may wait to be stored: enough to even out the two threads, in little memory.
const BATCHES_AHEAD: usize = 8;

/// Stores batches until `fill` returns false. For a `long` input, a second thread stores while this one fills.
pub(super) fn pipeline(
    store: &mut Store,
    parsing: Parsing,
    long: bool,
    mut fill: impl FnMut(&mut Batch) -> Result<bool>,
) -> Result<()> {
    let waiting = &AtomicUsize::new(0);
    let mut next = |mut batch: Batch| {
        cancel::check();
        batch.clear();
        let more = fill(&mut batch)?;
        batch.prepare(parsing);
        // A thread that is ahead has time to spare.
        if parsing == Parsing::Bases && waiting.load(Relaxed) > 2 {
            batch.list_kmers();
        }
        Result::<_>::Ok((batch, more))
    };
    let mut more = true;
    if !long || rayon::current_num_threads() == 1 {
        let mut batch = Batch::default();
        while more {
            (batch, more) = next(batch)?;
            store.push(&batch, parsing)?;
        }
        return Ok(());
    }
    std::thread::scope(|scope| {
        let (full, take_full) = mpsc::sync_channel::<Batch>(BATCHES_AHEAD);
        let (empty, take_empty) = mpsc::channel();
        let storing = scope.spawn(move || {
            take_full.into_iter().try_for_each(|batch| {
                waiting.fetch_sub(1, Relaxed);
                store.push(&batch, parsing).map(|()| _ = empty.send(batch))
            })
        });
        while more {
            let (batch, others) = next(take_empty.try_recv().unwrap_or_default())?;
            waiting.fetch_add(1, Relaxed);
            // If the other thread has stopped, its error comes out below.
            more = full.send(batch).is_ok() && others;
        }
        drop(full);
        storing.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
