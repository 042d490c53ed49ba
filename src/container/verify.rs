//! The checks that need no knowledge of kinds: every byte belongs to exactly one thing, and
//! matches its checksum or is zero.

use super::records::{Header, padded};
use super::{File, Section, StoredColumn};
use crate::arch::parallel;
use crate::error::{Error, Result, ensure_intact};

/// The findings about a file's container.
pub(crate) struct Verdict<'a> {
    /// Damage that belongs to no column.
    pub file: Vec<Error>,
    /// Each column in order, or the first damage found in it.
    pub columns: Vec<Result<StoredColumn<'a>>>,
}

/// A section that has data, and the index of its column.
type Extent<'a> = (usize, Section<'a>);

/// `progress` is told of each run of bytes that has been checked.
pub(crate) fn verify<'a>(file: &File<'a>, progress: &(dyn Fn(u64) + Sync)) -> Verdict<'a> {
    let directory = &file.directory;
    let mut tables = Tables::new(file);
    let mut extents = Vec::new();
    let mut columns = Vec::new();
    for (index, column) in file.columns().enumerate() {
        let column = column.and_then(|column| {
            let sections = column.named(tables.claim(&column))?;
            extents.extend(
                sections
                    .into_iter()
                    .filter(|section| section.size() > 0)
                    .map(|section| (index, section)),
            );
            Ok(column)
        });
        tables.all_claimed &= column.is_ok();
        columns.push(column);
    }

    let mut verdict = Verdict { file: Vec::new(), columns };
    verdict.file.extend(file.metadata().err());
    verdict.file.extend(check_zero(&directory.padding, "the directory").err());
    let data_covered = verdict.check_placement(file, &mut extents);
    // What a damaged column would have claimed is unknown, so gaps then prove nothing more.
    if tables.all_claimed {
        verdict.file.extend(tables.check_exhausted(file).and(data_covered).err());
    }
    check_pieces(&extents, progress).for_each(|(column, result)| verdict.blame(column, result));
    verdict
}

/// The checksums of one column.
pub(crate) fn verify_column(column: &StoredColumn<'_>) -> Result<()> {
    column.metadata()?;
    let mut extents: Vec<_> =
        column.root.subtree()?.into_iter().map(|section| (0, section)).collect();
    extents.sort_by_key(|(_, section)| section.offset());
    for pair in extents.windows(2) {
        let ((_, first), (_, second)) = (&pair[0], &pair[1]);
        ensure_intact!(
            first.offset() + first.size() <= second.offset(),
            "{second} overlaps another section"
        );
    }
    check_pieces(&extents, &|_| ()).try_for_each(|(_, result)| result)
}

/// For each piece of `extents`, its column and whether it matches its checksum.
fn check_pieces(
    extents: &[Extent<'_>],
    progress: &(dyn Fn(u64) + Sync),
) -> impl Iterator<Item = (usize, Result<()>)> + use<> {
    let pieces: Vec<(&Extent<'_>, usize)> = extents
        .iter()
        .flat_map(|extent| (0..extent.1.piece_count()).map(move |piece| (extent, piece)))
        .collect();
    let results = parallel::map(pieces.len(), |index| {
        let ((column, section), piece) = pieces[index];
        (*column, section.checked_piece(piece).map(|(bytes, _)| progress(bytes.len() as u64)))
    });
    results.into_iter()
}

/// How much of each table of the directory the columns so far have claimed. Claims only move
/// forward, so no record is visited twice whatever the file says.
struct Tables {
    name: String,
    text: u64,
    sections: u64,
    pieces: u64,
    all_claimed: bool,
}

impl Tables {
    fn new(file: &File<'_>) -> Self {
        let text = file.directory.trailer.metadata_size.get().into();
        Self { name: String::new(), text, sections: 0, pieces: 0, all_claimed: true }
    }

    fn claim<'a>(&mut self, column: &StoredColumn<'a>) -> Result<Vec<Section<'a>>> {
        let (record, exact) = (&column.record, self.all_claimed);
        let advance = |next: &mut u64, start: u64, count: u64, what: &str| {
            ensure_intact!(
                start == *next || (start > *next && !exact),
                "its {what} are out of place in the directory"
            );
            *next = start + count;
            Ok(())
        };
        ensure_intact!(self.name.as_str() < column.name(), "its name is out of order");
        column.name().clone_into(&mut self.name);
        let text_size = u64::from(record.name_size.get()) + u64::from(record.metadata_size.get());
        advance(&mut self.text, record.text_offset.get(), text_size, "name and metadata")?;
        advance(
            &mut self.sections,
            record.first_section.get().into(),
            column.root.subtree_len(),
            "sections",
        )?;
        column.metadata()?;
        let sections = column.root.subtree()?;
        for section in sections.iter().filter(|section| section.size() > 0) {
            advance(
                &mut self.pieces,
                section.entry.first_piece.get().into(),
                section.piece_count() as u64,
                "checksums",
            )?;
        }
        Ok(sections)
    }

    fn check_exhausted(&self, file: &File<'_>) -> Result<()> {
        let directory = &file.directory;
        let sizes = [directory.text.len(), directory.entries.len(), directory.checksums.len()];
        let claimed = [self.text, self.sections, self.pieces];
        ensure_intact!(
            sizes.map(|size| size as u64) == claimed,
            "the directory has parts that belong to no column"
        );
        Ok(())
    }
}

impl<'a> Verdict<'a> {
    fn blame(&mut self, index: usize, result: Result<()>) {
        if let (Ok(column), Err(error)) = (&self.columns[index], result) {
            self.columns[index] = Err(error.in_column(column.name()));
        }
    }

    /// Blames overlaps and padding on their columns, and drops the sections that overlap. The
    /// result says whether the sections leave no hole.
    fn check_placement(&mut self, file: &File<'a>, extents: &mut Vec<Extent<'a>>) -> Result<()> {
        extents.sort_by_key(|(_, section)| section.offset());
        let mut end = size_of::<Header>() as u64;
        let mut hole = None;
        extents.retain(|(index, section)| {
            if section.offset() < end {
                self.blame(
                    *index,
                    Err(Error::damaged(format_args!("{section} overlaps another section"))),
                );
                return false;
            }
            hole = hole.take().or((section.offset() > end).then_some(end..section.offset()));
            let data_end = section.offset() + section.size();
            end = padded(data_end);
            self.blame(
                *index,
                check_zero(&file.directory.bytes[data_end as usize..end as usize], section),
            );
            true
        });
        let hole = hole.unwrap_or(end..file.directory.trailer.directory_offset.get());
        ensure_intact!(hole.is_empty(), "bytes {hole:?} belong to no section");
        Ok(())
    }
}

fn check_zero(padding: &[u8], after: impl std::fmt::Display) -> Result<()> {
    ensure_intact!(padding.iter().all(|&byte| byte == 0), "the padding after {after} is not zero");
    Ok(())
}
