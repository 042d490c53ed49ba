//! Items that a builder appends and reads again: on the heap while its budget lasts, and then in a
//! nameless file.

use std::fs;
use std::io::{self, Seek, SeekFrom, Write};

use zerocopy::{FromBytes, Immutable, IntoBytes};

use super::buffer::Item;
use super::load::{map_file, read_unmappable};
use super::{Budget, Buffer, Scan, reserve};
use crate::error::{Error, Result};

/// Less than a huge page, so that reading a little of the file later maps little of it.
const WRITE_SIZE: usize = 1 << 17;
/// A spill of this size is not worth a file, even when others have used up the budget.
const SMALL: u64 = 1 << 14;

/// A type that can go to a file as it is.
pub(crate) trait Plain: FromBytes + IntoBytes + Immutable + Copy + Send + Sync {}

impl<T: FromBytes + IntoBytes + Immutable + Copy + Send + Sync> Plain for T {}

/// Where items go in order. A builder keeps them, and a check compares them with those of a file.
pub(crate) trait Sink<T: Plain> {
    fn extend(&mut self, items: &[T]) -> Result<()>;

    #[inline]
    fn push(&mut self, item: T) -> Result<()> {
        self.extend(&[item])
    }

    fn append(&mut self, items: Vec<T>) -> Result<()> {
        self.extend(&items)
    }

    fn repeat(&mut self, item: T, count: u64) -> Result<()> {
        let some = [item; 64];
        (0..count)
            .step_by(64)
            .try_for_each(|done| self.extend(&some[..(count - done).min(64) as usize]))
    }
}

/// The items that a check expects.
pub(crate) struct Expected<'a, T>(Option<&'a [T]>);

impl<'a, T> Expected<'a, T> {
    pub fn new(items: &'a [T]) -> Self {
        Self(Some(items))
    }

    /// Whether exactly these items came.
    pub fn is_met(&self) -> bool {
        self.0.is_some_and(<[T]>::is_empty)
    }
}

impl<T: Plain> Sink<T> for Expected<'_, T> {
    #[inline]
    fn extend(&mut self, items: &[T]) -> Result<()> {
        let parts = self.0.and_then(|rest| rest.split_at_checked(items.len()));
        self.0 = parts.filter(|(next, _)| next.as_bytes() == items.as_bytes()).map(|parts| parts.1);
        Ok(())
    }
}

/// An `extend` or `push` that fails leaves it as it was.
pub(crate) struct Spill<T = u8> {
    /// The items after those in the file.
    heap: Vec<T>,
    /// How many `heap` may hold before [`make_room`](Self::make_room) has to be called.
    room: usize,
    /// The bytes that the budget counts for `heap`, and the most that it may.
    held: u64,
    limit: u64,
    file: Option<fs::File>,
    in_file: u64,
    /// The whole file, while the spill is sealed.
    mapping: Option<Buffer<'static>>,
    budget: Budget,
}

impl<T: Plain> Spill<T> {
    pub fn new(budget: &Budget) -> Self {
        Self::beyond(usize::MAX, budget)
    }

    /// A spill that keeps at most `limit` bytes on the heap.
    pub fn beyond(limit: usize, budget: &Budget) -> Self {
        let (heap, limit, budget) = (Vec::new(), limit as u64, budget.clone());
        Self { heap, room: 0, held: 0, limit, file: None, in_file: 0, mapping: None, budget }
    }

    pub fn budget(&self) -> &Budget {
        &self.budget
    }

    #[inline(always)]
    pub fn len(&self) -> u64 {
        self.in_file + self.heap.len() as u64
    }

    /// Hears that `count` more items will come, and spares the heap its growing.
    pub fn expect(&mut self, count: u64) -> Result<()> {
        let fits = count > self.room.saturating_sub(self.heap.len()) as u64
            && self.file.is_none()
            && self.budget.has_room(bytes_of::<T>(count));
        if fits { reserve(&mut self.heap, count) } else { Ok(()) }
    }

    /// Whether the budget lets the heap hold `len` items. If so, it counts them.
    fn hold(&mut self, len: usize) -> bool {
        let bytes = bytes_of::<T>(len as u64);
        let more = bytes.saturating_sub(self.held);
        let is_allowed = self.file.is_none()
            && bytes <= self.limit
            && (self.budget.has_room(more) || (bytes <= SMALL && self.budget.allows(bytes, 64)));
        if is_allowed {
            self.budget.hold(more);
            self.held += more;
        }
        is_allowed
    }

    /// Afterwards the heap has room for `count` items, or is empty because they belong in the file.
    #[cold]
    fn make_room(&mut self, count: usize) -> Result<()> {
        let needed = self.heap.len() + count;
        let wanted = needed + needed / 8 + 8;
        if self.hold(wanted) {
            reserve(&mut self.heap, count as u64)?;
            self.room = wanted.min(self.heap.capacity());
            return Ok(());
        }
        self.flush()?;
        let room = WRITE_SIZE / size_of::<T>();
        reserve(&mut self.heap, room as u64)?;
        (self.room, self.mapping) = (room, None);
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        let heap = std::mem::take(&mut self.heap);
        let written = self.write(&heap);
        self.heap = heap;
        written?;
        self.heap.clear();
        if self.held > 0 {
            self.free_heap();
        }
        Ok(())
    }

    fn free_heap(&mut self) {
        (self.heap, self.room) = (Vec::new(), 0);
        self.budget.give_back(std::mem::take(&mut self.held));
    }

    fn write(&mut self, items: &[T]) -> Result<()> {
        let mut write = || {
            let file = match &mut self.file {
                Some(file) => file,
                none => none.insert(tempfile::tempfile_in(self.budget.folder())?),
            };
            file.seek(SeekFrom::Start(bytes_of::<T>(self.in_file)))?;
            items.as_bytes().chunks(WRITE_SIZE).try_for_each(|piece| file.write_all(piece))
        };
        write().map_err(|error| self.refused(error))?;
        self.in_file += items.len() as u64;
        Ok(())
    }

    fn refused(&self, error: io::Error) -> Error {
        Error::io(format_args!("use a temporary file in {}", self.budget.folder().display()), error)
    }

    /// Keeps the first `len` items.
    pub fn truncate(&mut self, len: u64) {
        self.heap.truncate(len.saturating_sub(self.in_file).try_into().unwrap_or(usize::MAX));
        if len < self.in_file {
            (self.in_file, self.mapping) = (len, None);
        }
    }

    /// Empties it, and returns to the heap.
    #[inline]
    pub fn clear(&mut self) {
        self.heap.clear();
        if self.file.is_some() {
            *self = Self::beyond(self.limit as usize, &self.budget);
        }
    }

    /// Pads it with zeros, or cuts it, to `len` items.
    pub fn resize(&mut self, len: u64) -> Result<()> {
        self.truncate(len);
        self.expect(len - self.len())?;
        self.repeat(T::new_zeroed(), len - self.len())
    }

    /// Makes the items readable, until the next change.
    #[inline]
    pub fn seal(&mut self) -> Result<()> {
        if self.file.is_some() && self.mapping.is_none() { self.map() } else { Ok(()) }
    }

    fn map(&mut self) -> Result<()> {
        self.flush()?;
        self.free_heap();
        let (file, size) = (self.file.as_ref().expect("it has one"), bytes_of::<T>(self.in_file));
        let mapping = file.set_len(size).and_then(|()| match map_file(file) {
            Ok(map) => Ok(Buffer::spilled(map)),
            // This copy is not `spilled`: its pages would not come back once they were released.
            Err(error) => read_unmappable(file, error).map(Buffer::mapped),
        });
        self.mapping = Some(mapping.map_err(|error| self.refused(error))?);
        Ok(())
    }

    /// Moves the items to a file if the budget has shrunk below what the spills hold. Seals it.
    #[cfg(feature = "suffix-sorting")]
    pub fn evict_unless_room(&mut self) -> Result<()> {
        if self.held > SMALL && !self.budget.has_room(0) { self.map() } else { self.seal() }
    }

    pub fn sealed(mut self) -> Result<Self> {
        self.seal().map(|()| self)
    }

    /// The items of a spill that is sealed, or that has an unlimited budget.
    #[inline(always)]
    pub fn scan(&self) -> Scan<'_, T> {
        match &self.mapping {
            Some(file) => Scan::of_file(file),
            None => {
                assert!(self.in_file == 0, "a spill is sealed before it is read");
                Scan::from(&self.heap[..])
            }
        }
    }

    #[inline]
    pub fn read(&mut self) -> Result<Scan<'_, T>> {
        self.seal()?;
        Ok(self.scan())
    }

    /// The items to change in place, if they are on the heap.
    pub fn in_memory(&mut self) -> Option<&mut [T]> {
        self.file.is_none().then_some(&mut self.heap[..])
    }

    /// The data of a section. The budget goes on counting what stays on the heap.
    pub fn into_buffer(mut self) -> Result<Buffer<'static>>
    where
        T: Item,
    {
        self.seal()?;
        self.held = 0;
        Ok(self.mapping.take().unwrap_or_else(|| Buffer::owned(std::mem::take(&mut self.heap))))
    }
}

impl<T: Plain> Sink<T> for Spill<T> {
    #[inline]
    fn extend(&mut self, items: &[T]) -> Result<()> {
        if self.heap.len() + items.len() > self.room {
            self.make_room(items.len())?;
            if items.len() > self.room {
                return self.write(items);
            }
        }
        self.heap.extend_from_slice(items);
        Ok(())
    }

    #[inline(always)]
    fn push(&mut self, item: T) -> Result<()> {
        if self.heap.len() >= self.room {
            self.make_room(1)?;
        }
        self.heap.push(item);
        Ok(())
    }

    fn append(&mut self, items: Vec<T>) -> Result<()> {
        if self.len() > 0 || !self.hold(items.len()) {
            return self.extend(&items);
        }
        (self.room, self.heap) = (items.len(), items);
        Ok(())
    }
}

/// Items that are on the heap already. They stay there, as does all that is built from them.
impl<T: Plain> From<Vec<T>> for Spill<T> {
    fn from(items: Vec<T>) -> Self {
        let mut spill = Self::new(&Budget::unlimited());
        (spill.room, spill.heap) = (items.len(), items);
        spill
    }
}

impl<T> Drop for Spill<T> {
    fn drop(&mut self) {
        self.budget.give_back(self.held);
    }
}

impl<T> std::fmt::Debug for Spill<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = f.debug_struct("Spill");
        fields.field("in_file", &self.in_file).field("on_heap", &self.heap.len()).finish()
    }
}

fn bytes_of<T>(count: u64) -> u64 {
    count.saturating_mul(size_of::<T>() as u64)
}
