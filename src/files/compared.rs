//! A comparison with all that its rows and pictures need.

use crate::{Circle, Comparison, Record};

/// A record that is within k of a reference.
#[derive(Clone, Copy, Debug)]
pub struct Compared<'a> {
    /// The record.
    pub record: Record<'a>,
    /// The record as a circle.
    pub circle: &'a Circle,
    /// What [`Circle::compare`] gave.
    pub comparison: &'a Comparison,
    /// The reference that won.
    pub reference: &'a Circle,
    /// Its name.
    pub reference_name: &'a [u8],
}

impl Compared<'_> {
    pub(crate) fn reference_len(&self) -> u64 {
        self.reference.letters().len() as u64
    }
}
