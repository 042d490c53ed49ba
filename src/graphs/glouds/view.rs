//! The view of a GLOUDS graph.

use super::{END, KNOWN, LAYOUT, NEW, build};
use crate::Wavelet;
use crate::arch::{Cpu, Path, dispatch};
use crate::bits::symbols::{SymbolLines, Trit};
use crate::container::{Section, Structure, impl_column};
use crate::error::{Result, ensure_intact};
use crate::graphs::{Edges, NodeIds};

/// A list is walked this far for its end, before a select is cheaper.
const SHORT_LIST: u64 = 6;
const DECODED_AT_ONCE: usize = 4096;

/// A directed graph that is close to a tree, in a few bits a node.
///
/// A node takes 3.9 bits, and each edge beyond a spanning forest about `1.1 log2(n) + 2`. The
/// [ids](NodeIds) come on top, unless the graph is renumbered. Finding a node's neighbours is one
/// select; a neighbour in the forest then costs nothing, and another one wavelet query.
///
/// ```
/// use sfmt::{Edges, Glouds};
///
/// let mut edges = Edges::new();
/// for (from, to) in [(10u64, 30u64), (10, 20), (20, 30), (30, 10)] {
///     edges.push(from, to)?;
/// }
/// let graph = Glouds::build(edges)?;
/// assert!(graph.out_neighbors(10).unwrap().eq([20, 30]));
/// assert_eq!((graph.in_degree(30), graph.has_edge(30, 20)), (Some(2), Some(false)));
/// assert_eq!(graph.out_degree(40), None);
/// # Ok::<(), sfmt::Error>(())
/// ```
#[derive(Clone)]
pub struct Glouds<'a> {
    trits: SymbolLines<'a, Trit>,
    targets: Wavelet<'a>,
    ids: NodeIds<'a>,
    path: Path,
    section: Section<'a>,
}

impl_column!(Glouds, "glouds");

impl<'a> Structure<'a> for Glouds<'a> {
    fn from_section(section: Section<'a>) -> Result<Self> {
        let ([], [trits, targets, ids]) = section.unpack(LAYOUT, ["trits", "targets", "ids"])?;
        section.expect_no_data()?;
        let (ids, trits) = (NodeIds::open(&ids, section.len())?, SymbolLines::open(&trits)?);
        let counts = [END, NEW, KNOWN].map(|trit| trits.total(trit));
        ensure_intact!(
            counts == [ids.len() + 1, ids.len(), targets.len()],
            "its trits do not fit its nodes and targets"
        );
        Ok(Self {
            trits,
            targets: Wavelet::from_section(targets)?,
            ids,
            path: Path::current(),
            section,
        })
    }

    fn check(&self) -> Result<()> {
        self.trits.check()?;
        self.targets.check()?;
        self.ids.check()?;
        let (mut lists, mut found, mut previous) = (0, 0, None);
        let mut targets = self.targets.iter();
        for trit in self.all_trits() {
            ensure_intact!(
                lists <= found && lists <= self.len(),
                "a list belongs to no node that has been found"
            );
            if trit == END {
                (lists, previous) = (lists + 1, None);
                continue;
            }
            let node = if trit == NEW { found } else { targets.next().unwrap_or(u64::MAX) };
            found += u64::from(trit == NEW);
            ensure_intact!(node < found, "an edge leads to a node that has not been found");
            let rank = Some(self.ids.rank_of(node));
            ensure_intact!(
                std::mem::replace(&mut previous, rank) < rank,
                "a list is not in the order of its ids"
            );
        }
        Ok(())
    }
}

impl Glouds<'static> {
    /// Stores a graph with its ids. Any directed graph will do.
    pub fn build(edges: Edges) -> Result<Self> {
        let [root, _] = build::build(edges, false)?;
        Self::from_section(root)
    }

    /// Stores a graph whose ids are the breadth-first numbers from 0, and gives the input's id of each.
    pub fn build_renumbered(edges: Edges) -> Result<(Self, NodeIds<'static>)> {
        let [root, mapping] = build::build(edges, true)?;
        Ok((Self::from_section(root)?, NodeIds::open(&mapping, mapping.len())?))
    }
}

/// A place in a node's list, with how many of each kind of edge come before it.
#[derive(Clone, Copy)]
struct Place {
    position: u64,
    new: u64,
    known: u64,
}

impl<'a> Glouds<'a> {
    /// The number of nodes.
    #[inline]
    pub fn len(&self) -> u64 {
        self.ids.len()
    }

    /// The number of edges.
    pub fn edge_count(&self) -> u64 {
        (self.len() + self.targets.len()).wrapping_sub(self.start_count())
    }

    /// The fewest nodes from which all can be reached. They are the first in breadth-first order.
    pub fn start_count(&self) -> u64 {
        dispatch!(self.path, |cpu| self.trits.select(cpu, END, 0))
    }

    /// The ids of the nodes.
    pub fn ids(&self) -> &NodeIds<'a> {
        &self.ids
    }

    /// Where a node's list starts. The super-root's comes first.
    #[inline(always)]
    fn start(&self, cpu: impl Cpu, node: u64) -> u64 {
        self.trits.select(cpu, END, node).wrapping_add(1)
    }

    /// Where the list that starts at `start` has its closing trit.
    #[inline(always)]
    fn end(&self, cpu: impl Cpu, node: u64, start: u64) -> u64 {
        let near = (0..SHORT_LIST)
            .map(|step| start.wrapping_add(step))
            .find(|&position| self.trits.get(position) == END);
        match near {
            Some(end) => end,
            None => self.trits.select(cpu, END, node + 1).max(start),
        }
    }

    /// `position` lies in the list of `node`.
    #[inline(always)]
    fn place(&self, node: u64, position: u64) -> Place {
        let new = self.trits.rank(NEW, position);
        Place { position, new, known: position.wrapping_sub(new).wrapping_sub(node + 1) }
    }

    /// The id that the edge at `place` leads to. It moves on to the next.
    #[inline(always)]
    fn follow(&self, place: &mut Place) -> Option<u64> {
        let (trit, before) = (self.trits.get(place.position), *place);
        if trit == END {
            return None;
        }
        let count = if trit == NEW { &mut place.new } else { &mut place.known };
        *count = count.wrapping_add(1);
        place.position += 1;
        Some(self.ids.id_of(if trit == NEW {
            before.new
        } else {
            self.targets.get(before.known)?
        }))
    }

    /// The nodes that a node has edges to, in the order of their ids.
    #[inline]
    pub fn out_neighbors(&self, id: u64) -> Option<impl Iterator<Item = u64> + use<'_, 'a>> {
        let node = self.ids.node(id)?;
        let mut place = dispatch!(self.path, |cpu| {
            let start = self.start(cpu, node);
            if self.trits.get(start) == END { None } else { Some(self.place(node, start)) }
        });
        Some(std::iter::from_fn(move || self.follow(place.as_mut()?)))
    }

    /// Number `index` of those.
    pub fn neighbor(&self, id: u64, index: u64) -> Option<u64> {
        let node = self.ids.node(id)?;
        dispatch!(self.path, |cpu| {
            let start = self.start(cpu, node);
            let position = start
                .checked_add(index)
                .filter(|&position| position < self.end(cpu, node, start))?;
            self.follow(&mut self.place(node, position))
        })
    }

    #[inline(always)]
    fn out_degree_of(&self, cpu: impl Cpu, node: u64) -> u64 {
        let start = self.start(cpu, node);
        self.end(cpu, node, start).wrapping_sub(start)
    }

    /// The number of edges from a node.
    pub fn out_degree(&self, id: u64) -> Option<u64> {
        let node = self.ids.node(id)?;
        Some(dispatch!(self.path, |cpu| self.out_degree_of(cpu, node)))
    }

    /// Replaces the contents of `answers` with [`out_degree`](Self::out_degree) of each of `ids`.
    pub fn out_degree_many(&self, ids: &[u64], answers: &mut Vec<Option<u64>>) {
        dispatch!(self.path, |cpu| self.ids.batch(
            (ids, answers),
            |node| _ = self.trits.guess(END, node),
            #[inline(always)]
            |_, node| Some(self.out_degree_of(cpu, node)),
        ));
    }

    /// The node whose list has occurrence number `k` of `trit`, unless that is the super-root.
    fn source(&self, trit: u8, k: u64) -> Option<u64> {
        dispatch!(self.path, |cpu| self
            .trits
            .rank(END, self.trits.select(cpu, trit, k))
            .checked_sub(1))
    }

    /// The nodes that have an edge to a node, in breadth-first order.
    pub fn in_neighbors(&self, id: u64) -> Option<impl Iterator<Item = u64> + use<'_, 'a>> {
        let node = self.ids.node(id)?;
        let others = (0..self.targets.len())
            .map_while(move |k| self.source(KNOWN, self.targets.select(node, k)?));
        Some(self.source(NEW, node).into_iter().chain(others).map(|source| self.ids.id_of(source)))
    }

    fn in_degree_of(&self, node: u64) -> Option<u64> {
        Some(
            self.targets
                .rank(node, self.targets.len())?
                .wrapping_add(self.source(NEW, node).is_some().into()),
        )
    }

    /// The number of edges to a node.
    pub fn in_degree(&self, id: u64) -> Option<u64> {
        self.in_degree_of(self.ids.node(id)?)
    }

    /// Replaces the contents of `answers` with [`in_degree`](Self::in_degree) of each of `ids`.
    pub fn in_degree_many(&self, ids: &[u64], answers: &mut Vec<Option<u64>>) {
        self.ids.batch(
            (ids, answers),
            |node| _ = self.trits.guess(NEW, node),
            |_, node| self.in_degree_of(node),
        );
    }

    /// Whether there is an edge; `None` if either id is no node's. It takes four ranks at most,
    /// whatever the degrees.
    pub fn has_edge(&self, from: u64, to: u64) -> Option<bool> {
        let (node, target) = (self.ids.node(from)?, self.ids.node(to)?);
        let (first, last) = dispatch!(self.path, |cpu| {
            let start = self.start(cpu, node);
            (self.place(node, start), self.place(node, self.end(cpu, node, start)))
        });
        let is_known =
            || self.targets.rank(target, first.known) < self.targets.rank(target, last.known);
        Some((first.new..last.new).contains(&target) || (first.known < last.known && is_known()))
    }

    fn all_trits(&self) -> impl Iterator<Item = u8> + use<'_, 'a> {
        (0..self.trits.len()).step_by(DECODED_AT_ONCE).flat_map(|start| {
            let mut trits =
                vec![END; (self.trits.len() - start).min(DECODED_AT_ONCE as u64) as usize];
            self.trits.read(start, &mut trits);
            trits
        })
    }

    /// All edges, by their sources in breadth-first order. It needs no select, and decodes in blocks.
    pub fn edges(&self) -> impl Iterator<Item = (u64, u64)> + use<'_, 'a> {
        let (mut lists, mut found, mut source, mut targets) = (0u64, 0, None, self.targets.iter());
        self.all_trits().filter_map(move |trit| {
            if trit == END {
                (lists, source) = (lists + 1, None);
                return None;
            }
            found += u64::from(trit == NEW);
            let (from, to) =
                (lists.checked_sub(1)?, if trit == NEW { found - 1 } else { targets.next()? });
            Some((*source.get_or_insert_with(|| self.ids.id_of(from)), self.ids.id_of(to)))
        })
    }
}
