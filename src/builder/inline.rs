//! Inlines an archive's rules of letters that are used once, so that what is appended can share parts of them.
//!
//! RePair spells a long stretch that occurs twice as a chain of pairs, each used once, and no suffix of the
//! stretch is a symbol. So each rule that is used more often is written out as the symbols under its chain.
//! RePair then sees those *spellings* beside the records, and the rules are defined again by the result.

use super::repair::END;
use crate::error::Result;
use crate::grammar::draft::Draft;
use crate::grammar::{Id, Rule};

pub(super) struct Inlined {
    /// By symbol, whether the symbol is a link of a chain, and so is not to be used any more.
    pub(super) is_link: Vec<bool>,
    /// The rules that are written out, in order.
    rules: Vec<Id>,
}

impl Inlined {
    /// Appends the spellings to `records`, each followed by `END`. The archive has the first `old` symbols of
    /// `draft`.
    pub(super) fn new(draft: &Draft, old: usize, records: &mut Vec<Id>) -> Self {
        let symbols = &draft.symbols[..old];
        // Chains of the pool's slices are short, and not worth the time.
        let mut of_letters = vec![false; old];
        for (id, symbol) in symbols.iter().enumerate() {
            let is_pair = matches!(symbol.rule(), Rule::Pair(..));
            let has_letters = |child: Id| of_letters[child as usize];
            of_letters[id] = symbol.len == 1 || is_pair && symbol.children().all(has_letters);
        }
        // A use by anything but a pair of letters counts twice, which keeps the symbol.
        let mut uses = vec![0u8; old];
        for (symbol, &is_of_letters) in symbols.iter().zip(&of_letters) {
            for child in symbol.children().filter(|&child| of_letters[child as usize]) {
                uses[child as usize] =
                    uses[child as usize].saturating_add(if is_of_letters { 1 } else { 2 });
            }
        }
        for &id in records.iter().filter(|&&id| id != END && of_letters[id as usize]) {
            uses[id as usize] = 2;
        }
        let is_link: Vec<bool> = (0..old).map(|id| uses[id] == 1 && symbols[id].len > 1).collect();

        let has_link =
            |id: &Id| symbols[*id as usize].children().any(|child| is_link[child as usize]);
        let rules: Vec<Id> =
            (0..old as Id).filter(|&id| !is_link[id as usize]).filter(has_link).collect();
        let mut stack = Vec::new();
        for &rule in &rules {
            stack.extend(symbols[rule as usize].children().rev());
            while let Some(id) = stack.pop() {
                if is_link[id as usize] {
                    stack.extend(symbols[id as usize].children().rev());
                } else {
                    records.push(id);
                }
            }
            records.push(END);
        }
        Self { is_link, rules }
    }

    /// Takes the spellings, as RePair has left them, off the end of `records`, and defines the rules
    /// by them. A rule may then use later symbols, which the encoder puts in order.
    pub(super) fn redefine_rules(self, draft: &mut Draft, records: &mut Vec<Id>) -> Result<()> {
        for &rule in self.rules.iter().rev() {
            records.pop();
            let first = records.iter().rposition(|&id| id == END).map_or(0, |end| end + 1);
            let whole = draft.concat(records.split_off(first))?.expect("a spelling is not empty");
            draft.symbols[rule as usize] = draft.symbols[whole as usize];
        }
        Ok(())
    }
}
