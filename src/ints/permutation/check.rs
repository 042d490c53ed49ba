//! The deep check of a permutation. It takes one step from each element, and may reach none twice.

use std::cell::RefCell;

use super::{LANES, Permutation, Seen};
use crate::arch::{Cpu, batch, dispatch};
use crate::error::{Result, ensure_intact};

/// The steps from `start` to the next mark, or around a cycle that has none.
struct Walk {
    start: u64,
    at: u64,
    steps: u64,
}

pub(super) fn check(order: &Permutation<'_>) -> Result<()> {
    order.values.check()?;
    order.marks.check()?;
    order.shortcuts.check()?;
    let seen = &RefCell::new(Seen::new(order.len())?);
    let walk_from = |start| Walk { start, at: order.values.get(start), steps: 1 };
    dispatch!(order.path, |cpu| {
        let mark = |index| order.marks.get(cpu, index);
        let are_within =
            order.marks.len().checked_sub(1).is_none_or(|last| mark(last) < order.len());
        ensure_intact!(are_within, "a permutation has marks beyond its end");
        let mut outcome = Ok(());
        batch::lanes::<LANES, _>(
            (0..order.marks.len()).map(mark).map(walk_from),
            #[inline(always)]
            |walk| {
                order.values.prefetch(walk.at);
                order.marks.prefetch(walk.at);
                seen.borrow().prefetch(walk.at);
            },
            #[inline(always)]
            |walk| {
                outcome.is_ok()
                    && step(cpu, order, walk, &mut seen.borrow_mut())
                        .map_err(|error| outcome = Err(error))
                        .unwrap_or(false)
            },
        );
        outcome?;
        let seen = &mut *seen.borrow_mut();
        for start in 0..order.len() {
            if !seen.contains(start) {
                let mut walk = walk_from(start);
                while step(cpu, order, &mut walk, seen)? {}
            }
        }
        Ok(())
    })
}

/// Checks the element that the walk has reached, and returns whether it goes on.
#[inline(always)]
fn step(cpu: impl Cpu, order: &Permutation<'_>, walk: &mut Walk, seen: &mut Seen) -> Result<bool> {
    let at = walk.at;
    ensure_intact!(
        at < order.len() && seen.insert(at),
        "the values are no permutation: {at} is repeated or too great"
    );
    ensure_intact!(walk.steps <= order.gap, "a permutation's marks are too far apart");
    if let Some(mark) = order.marks.index_of(cpu, at) {
        ensure_intact!(
            order.shortcuts.get(mark) == walk.start,
            "a permutation's shortcut does not lead to the mark before it"
        );
        return Ok(false);
    }
    (walk.at, walk.steps) = (order.values.get(at), walk.steps + 1);
    Ok(at != walk.start)
}
