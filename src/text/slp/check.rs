//! The deep check of a grammar. Rules whose lengths add up can have no cycle.

use super::packed::{PackedRules, class_of};
use super::view::Rules;
use super::{BYTES, MAX_HEIGHT, Slp};
use crate::container::{collected, push, zeroed};
use crate::error::{Result, ensure_intact};

pub(super) fn check(text: &Slp<'_>) -> Result<()> {
    text.roots.check()?;
    text.ends.check()?;
    let lengths = match &text.rules {
        Rules::Packed(rules) => packed_lengths(rules, text.rule_count())?,
        Rules::Monotone(rules) => {
            let (symbols, lengths) = (rules.checked_rules()?, rules.stated_lengths()?);
            check_stated(&symbols, &lengths)?;
            lengths
        }
        Rules::Relative(copies) => return copies.check(text),
    };
    let (mut ends, mut end) = (text.ends.iter(), 0u64);
    for (index, root) in text.roots.iter().enumerate() {
        ensure_intact!(root < lengths.len() as u64, "root {index} is no byte or rule");
        end = end.saturating_add(lengths[root as usize]);
        ensure_intact!(
            ends.next().is_none_or(|stated| stated == end),
            "root {index} has a wrong length"
        );
    }
    Ok(())
}

fn height_above(heights: &[u8], symbols: [usize; 2]) -> Result<u8> {
    let below = heights[symbols[0]].max(heights[symbols[1]]);
    ensure_intact!(below < MAX_HEIGHT, "its grammar is higher than the limit of {MAX_HEIGHT}");
    Ok(below + 1)
}

fn packed_lengths(rules: &PackedRules<'_>, count: u64) -> Result<Vec<u64>> {
    let (mut lengths, mut heights) = (vec![1; BYTES as usize], vec![0; BYTES as usize]);
    for symbol in BYTES..BYTES + count {
        let (index, class) = (symbol - BYTES, rules.class_holding(symbol));
        let rule = rules.rule(symbol, class);
        let is_ordered = rule.symbols.iter().all(|&part| part < symbol);
        ensure_intact!(
            is_ordered,
            "rule {index} has itself, a later rule or one that does not exist"
        );
        let parts = rule.symbols.map(|part| part as usize);
        let len = lengths[parts[0]] + lengths[parts[1]];
        ensure_intact!(
            rule.left_len == lengths[parts[0]] && class_of(len) == class,
            "rule {index} has a wrong length"
        );
        let height = height_above(&heights, parts)?;
        push(&mut heights, height).and_then(|()| push(&mut lengths, len))?;
    }
    Ok(lengths)
}

fn check_stated(rules: &[[u32; 2]], lengths: &[u64]) -> Result<()> {
    let mut order = collected(BYTES as u32..lengths.len() as u32)?;
    order.sort_unstable_by_key(|&symbol| lengths[symbol as usize]);
    let mut heights = zeroed(lengths.len() as u64)?;
    for symbol in order.into_iter().map(|symbol| symbol as usize) {
        let (index, len) = (symbol - BYTES as usize, lengths[symbol]);
        let parts = rules[index].map(|part| part as usize);
        let adds_up =
            len <= crate::MAX_LEN && lengths[parts[0]].checked_add(lengths[parts[1]]) == Some(len);
        ensure_intact!(adds_up, "rule {index} has a wrong length, or lies on a cycle");
        heights[symbol] = height_above(&heights, parts)?;
    }
    Ok(())
}
