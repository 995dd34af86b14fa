//! A position in a parse, held as the symbols that lie beyond it.

use super::{Copies, Name, Names, Parts};

/// Room for the depth of a usual parse, so that the stack seldom grows.
const USUAL_DEPTH: usize = 60;

/// The symbols after a position (or before it, when not `FORWARD`), with the nearest on top.
#[derive(Default)]
pub(super) struct Cursor<const FORWARD: bool> {
    stack: Vec<Copies>,
}

impl<const FORWARD: bool> Cursor<FORWARD> {
    pub(super) fn new(names: &Names, root: Name, position: u64) -> Self {
        let mut stack = Vec::with_capacity(USUAL_DEPTH);
        let mut name = root;
        let mut wanted = if FORWARD { names.len(root) - position } else { position };
        while wanted > 0 {
            let node = names.node(name);
            if wanted == node.len {
                stack.push(Copies::one(name));
                break;
            }
            match node.parts {
                Parts::Letter(_) => unreachable!("a position lies between letters"),
                Parts::Pair(left, right) => {
                    let (near, far) = Self::near_and_far(left, right);
                    name = far;
                    if wanted > names.len(far) {
                        stack.push(Copies::one(far));
                        name = near;
                        wanted -= names.len(far);
                    }
                }
                Parts::Run(base, _) => {
                    let count = wanted / names.len(base);
                    if count > 0 {
                        stack.push(Copies { name: base, count });
                    }
                    name = base;
                    wanted %= names.len(base);
                }
            }
        }
        Self { stack }
    }

    fn near_and_far(left: Name, right: Name) -> (Name, Name) {
        if FORWARD { (left, right) } else { (right, left) }
    }

    pub(super) fn peek(&self) -> Option<Copies> {
        self.stack.last().copied()
    }

    /// Moves past `count` copies of the next symbol.
    pub(super) fn skip(&mut self, count: u64) {
        match self.stack.last_mut() {
            Some(top) if top.count > count => top.count -= count,
            _ => drop(self.stack.pop()),
        }
    }

    /// Replaces one copy of the next symbol by its parts.
    #[inline(always)]
    pub(super) fn open_next(&mut self, names: &Names) {
        let Some(top) = self.peek() else { return };
        self.skip(1);
        match names.parts(top.name) {
            Parts::Letter(_) => unreachable!("a letter has no parts"),
            Parts::Pair(left, right) => {
                let (near, far) = Self::near_and_far(left, right);
                self.stack.extend([Copies::one(far), Copies::one(near)]);
            }
            Parts::Run(name, count) => self.stack.push(Copies { name, count }),
        }
    }

    /// Moves past what is left of the next symbol of `round`, and gives it, nearest first, as
    /// symbols of the round before.
    ///
    /// Called for rounds 1, 2, 3 and so on, it peels off all that a change on the other side of the position
    /// could parse differently.
    pub(super) fn peel(&mut self, names: &Names, round: u32, mut take: impl FnMut(Copies)) {
        while let Some(top) = self.peek() {
            let node = names.node(top.name);
            if node.round > round {
                self.open_next(names);
                continue;
            }
            match node.parts {
                Parts::Pair(left, right) if node.round == round => {
                    let (near, far) = Self::near_and_far(left, right);
                    take(Copies::one(near));
                    take(Copies::one(far));
                    self.skip(1);
                }
                Parts::Run(name, count) if node.round == round => {
                    take(Copies { name, count });
                    self.skip(1);
                }
                _ => {
                    take(top);
                    self.skip(top.count);
                }
            }
            return;
        }
    }
}
