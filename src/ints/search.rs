//! Searching a non-decreasing function that is dear to evaluate.

/// Steps that follow the mean slope, before the search only halves.
const GUIDED_STEPS: u32 = 8;

/// The first index in `0..len` at which `value` exceeds `target`, or else `len`.
///
/// The values rise to about `greatest`. If they do so evenly, a few evaluations near each other
/// find the index; at worst it takes eight more than a binary search.
#[inline(always)]
pub(crate) fn first_above(len: u64, greatest: u64, target: u64, value: impl Fn(u64) -> u64) -> u64 {
    let slope = len as f64 / greatest.max(1) as f64;
    let (mut low, mut high, mut step) = (0, len, 0);
    let mut index = ((target as f64 * slope) as u64).min(len.saturating_sub(1));
    while low < high {
        if step >= GUIDED_STEPS || !(low..high).contains(&index) {
            index = low.midpoint(high);
        }
        let found = value(index);
        // The least jump grows, so that a flat stretch is soon crossed.
        let jump = ((found.abs_diff(target) as f64 * slope) as u64)
            .max(1 << (step.min(GUIDED_STEPS).saturating_sub(3)));
        if found > target {
            (high, index) = (index, index.saturating_sub(jump));
        } else {
            (low, index) = (index + 1, index.saturating_add(jump));
        }
        step += 1;
    }
    low
}
