//! sfmt
