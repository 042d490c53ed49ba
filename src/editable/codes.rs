//! The codes that an editable wavelet matrix stores for its symbols.

use std::collections::HashMap;
use std::sync::{PoisonError, RwLock, RwLockReadGuard};

use crate::Wavelet;

/// The symbols of the column keep their codes, and each new one gets the next. All versions share
/// this: a code never changes, and one that a version does not use has no effect on it.
#[derive(Default)]
pub(super) struct Codes<'a> {
    column: Option<Wavelet<'a>>,
    added: RwLock<Added>,
}

#[derive(Default)]
struct Added {
    symbols: Vec<u64>,
    codes: HashMap<u64, u64>,
}

impl<'a> Codes<'a> {
    pub fn of(column: Wavelet<'a>) -> Self {
        Self { column: Some(column), added: RwLock::default() }
    }

    fn added(&self) -> RwLockReadGuard<'_, Added> {
        self.added.read().unwrap_or_else(PoisonError::into_inner)
    }

    /// It wraps only if the column has a code for every symbol.
    fn first_added(&self) -> u64 {
        self.column.as_ref().map_or(0, |column| column.greatest_index().wrapping_add(1))
    }

    pub fn code(&self, symbol: u64) -> Option<u64> {
        let known = self.column.as_ref().and_then(|column| column.index_of(symbol));
        known.or_else(|| self.added().codes.get(&symbol).copied())
    }

    pub fn code_or_new(&self, symbol: u64) -> u64 {
        self.code(symbol).unwrap_or_else(|| {
            let Added { symbols, codes } =
                &mut *self.added.write().unwrap_or_else(PoisonError::into_inner);
            *codes.entry(symbol).or_insert_with(|| {
                symbols.push(symbol);
                self.first_added().wrapping_add(symbols.len() as u64 - 1)
            })
        })
    }

    pub fn symbol(&self, code: u64) -> u64 {
        match &self.column {
            Some(column) if code <= column.greatest_index() => column.symbol_at_index(code),
            _ => {
                self.added().symbols.get((code - self.first_added()) as usize).copied().unwrap_or(0)
            }
        }
    }
}
