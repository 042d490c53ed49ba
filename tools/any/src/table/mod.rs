//! Each kind's operations. Where the command has the same one, they share the name.
//!
//! In those of the form [`General`](crate::forms::General), `n` has the numbers and `t` the texts.

mod fm_index;
mod graphs;
mod integers;
mod keys;
mod sequences;
mod texts;
