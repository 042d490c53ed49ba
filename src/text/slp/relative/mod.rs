//! The encoding `relative`: relative Lempel-Ziv (Kuruppu, Puglisi and Zobel, 2010), with a reference
//! that grows.
//!
//! The *reference* holds each new stretch of DNA once, at two bits a base. A root is a *copy* from
//! either of its strands, or a *run* of one byte. Substitutions, U and case are laid over the roots,
//! so none of them ends a copy.

mod build;
mod check;
mod cursor;
mod view;

pub(super) use build::RelativeBuilder;
pub(super) use view::Relative;

/// The children that only this encoding has.
pub(super) const ROLES: [&str; 5] = ["reference", "changed", "changes", "uracil", "lower"];
