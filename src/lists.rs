//! Many short lists in one array.

/// Lists of items, by number.
pub(crate) struct Lists<T> {
    /// Where each list begins in `items`, and then where the last one ends.
    pub(crate) firsts: Vec<usize>,
    pub(crate) items: Vec<T>,
}

impl<T: Copy + Default> Lists<T> {
    /// Makes `count` lists. `each` is called twice, and must add every item with the number of its list.
    #[inline(always)]
    pub(crate) fn new(count: usize, each: impl Fn(&mut Filler<T>)) -> Self {
        let mut filler = Filler { firsts: vec![0; count + 1], items: None };
        each(&mut filler);
        let mut total = 0;
        for first in &mut filler.firsts {
            total += *first;
            *first = total;
        }
        filler.items = Some(vec![T::default(); total]);
        each(&mut filler);
        Self { firsts: filler.firsts, items: filler.items.unwrap_or_default() }
    }

    pub(crate) fn count(&self) -> usize {
        self.firsts.len() - 1
    }

    pub(crate) fn get(&self, list: usize) -> &[T] {
        &self.items[self.firsts[list]..self.firsts[list + 1]]
    }
}

/// Counts the items of each list, and then puts them in.
pub(crate) struct Filler<T> {
    firsts: Vec<usize>,
    items: Option<Vec<T>>,
}

impl<T> Filler<T> {
    #[inline(always)]
    pub(crate) fn add(&mut self, list: usize, item: T) {
        match &mut self.items {
            None => self.firsts[list] += 1,
            Some(items) => {
                self.firsts[list] -= 1;
                items[self.firsts[list]] = item;
            }
        }
    }
}
