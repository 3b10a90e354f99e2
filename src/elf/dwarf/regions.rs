//! Finds the code that belongs to each scope or inlined call of a function.
//!
//! Either kind forms a tree of numbered regions, in which region 0 is the function itself.

use std::cmp::Reverse;
use std::ops::Range;

use crate::source::Span;

/// Each Oat declaration opens a scope that lasts to the end of its block. Past this depth such scopes are merged, so
/// that a flat function never gives a deep tree, which debuggers walk by recursion.
const DEEPEST_DECLARATION: usize = 32;

/// The tree of a function's scopes.
pub struct Scopes {
    pub parents: Vec<usize>,
    /// By variable, its region.
    pub homes: Vec<usize>,
    /// Source offsets in order, each with the innermost region from there on.
    boundaries: Vec<(u32, usize)>,
}

impl Scopes {
    /// `spans` holds the scope of each variable, of a function whose body is `body`.
    pub fn new(body: Span, spans: &[Span]) -> Self {
        let mut scopes = Self { parents: vec![0], homes: vec![0; spans.len()], boundaries: vec![(0, 0)] };
        let mut outermost_first: Vec<usize> = (0..spans.len()).collect();
        outermost_first.sort_by_key(|&variable| (spans[variable].start, Reverse(spans[variable].end)));

        let mut open = vec![(body, 0)];
        for variable in outermost_first {
            let span = spans[variable];
            scopes.close_until(span.start, &mut open);
            let (around, parent) = open[open.len() - 1];
            let is_merged = span.end == around.end && (span.start <= around.start || open.len() > DEEPEST_DECLARATION);
            if !is_merged {
                open.push((span, scopes.parents.len()));
                scopes.boundaries.push((span.start, scopes.parents.len()));
                scopes.parents.push(parent);
            }
            scopes.homes[variable] = open[open.len() - 1].1;
        }
        scopes.close_until(u32::MAX, &mut open);
        scopes
    }

    fn close_until(&mut self, position: u32, open: &mut Vec<(Span, usize)>) {
        while let [.., (_, outer), (inner, _)] = open[..]
            && inner.end <= position
        {
            self.boundaries.push((inner.end, outer));
            open.pop();
        }
    }

    pub fn innermost(&self, position: u32) -> usize {
        self.boundaries[self.boundaries.partition_point(|&(start, _)| start <= position) - 1].1
    }
}

/// The code of a function's regions.
pub struct Coverage {
    /// By region, its ranges of offsets in the function. They include those of the regions inside it.
    pub ranges: Vec<Vec<Range<u32>>>,
    /// The regions that have any code, other than the function itself. A parent comes before its children.
    pub order: Vec<usize>,
}

impl Coverage {
    /// Each row is an offset, and the innermost region from there to the next row or to `size`. The time taken is in
    /// proportion to the rows and to the ranges that result.
    pub fn new(parents: &[usize], rows: impl Iterator<Item = (u32, usize)>, size: u32) -> Self {
        let mut coverage = Self { ranges: vec![Vec::new(); parents.len()], order: Vec::new() };
        // For the current region and those around it, where the current range started.
        let mut starts = vec![None; parents.len()];
        starts[0] = Some(0);
        let (mut current, mut entered) = (0, Vec::new());
        for (offset, innermost) in rows.chain([(size, 0)]) {
            let mut common = innermost;
            while starts[common].is_none() {
                entered.push(common);
                common = parents[common];
            }
            while current != common {
                coverage.ranges[current].extend(starts[current].take().map(|start| start..offset));
                current = parents[current];
            }
            for region in entered.drain(..).rev() {
                starts[region] = Some(offset);
                if coverage.ranges[region].is_empty() {
                    coverage.order.push(region);
                }
            }
            current = innermost;
        }
        coverage
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_region_covers_its_children_and_may_have_gaps() {
        let rows = [(0, 0), (2, 1), (4, 3), (6, 0), (8, 1)];
        let coverage = Coverage::new(&[0, 3, 0, 0], rows.into_iter(), 10);
        assert_eq!(coverage.order, [3, 1]);
        assert_eq!(coverage.ranges, [vec![], vec![2..4, 8..10], vec![], vec![2..6, 8..10]]);
    }

    #[test]
    fn scopes_nest_by_their_spans() {
        let spans = [(60, 80), (10, 100), (20, 50), (30, 40), (20, 50)].map(|(start, end)| Span::new(start, end));
        let scopes = Scopes::new(Span::new(10, 100), &spans);
        assert_eq!(scopes.homes, [3, 0, 1, 2, 1]);
        assert_eq!(scopes.parents, [0, 0, 1, 0]);
        assert_eq!([5, 20, 39, 40, 50, 79, 80].map(|position| scopes.innermost(position)), [0, 1, 2, 1, 0, 3, 0]);
    }

    #[test]
    fn a_run_of_declarations_gives_a_shallow_tree() {
        let spans: Vec<_> = (1..1000).map(|start| Span::new(start, 1000)).collect();
        assert_eq!(Scopes::new(Span::new(0, 1000), &spans).parents.len(), DEEPEST_DECLARATION + 1);
    }
}
