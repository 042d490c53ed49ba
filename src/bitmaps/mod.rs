//! A bitvector of any encoding.

mod builder;
mod ones;
mod view;

pub use builder::BitVectorBuilder;
pub use ones::Ones;
pub use view::{BitEncoding, BitVector};
