//! An FM-index is built in many blocks within a small budget, and in few without one.

use rand::Rng;
use sfmt::{Check, ErrorKind, File, FmEncoding, FmIndex, FmIndexBuilder, Records, Result};

use super::{BUDGETS, NO_FOLDER};
use crate::support::{file_of, random};

fn letters(alphabet: &[u8], len: usize) -> Vec<u8> {
    let mut random = random(len as u64);
    (0..len).map(|_| alphabet[random.random_range(0..alphabet.len())]).collect()
}

/// Gaps, tandem repeats, equal and nearly equal records, lower case, and many short or empty records.
fn awkward(alphabet: &[u8]) -> Vec<Vec<u8>> {
    let strain = letters(alphabet, 9000);
    let mut other = strain.clone();
    other[4000..4100].make_ascii_lowercase();
    other[7000] = b'N';
    let gapped = [&[b'N'; 3000][..], &strain[..64], b"nRN", &strain[..171].repeat(40), b"NN"];
    let mut records = vec![gapped.concat(), strain.clone(), other, strain, vec![b'A'; 4000]];
    records.extend(letters(alphabet, 40_000).split(|&it| it == b'G').take(3000).map(Vec::from));
    records
}

fn of_records(mut builder: FmIndexBuilder, records: &[Vec<u8>]) -> Result<FmIndex<'static>> {
    records.iter().try_for_each(|letters| builder.push_record("r", letters))?;
    builder.finish()
}

fn is_valid(file: &[u8]) -> bool {
    File::from_bytes(file).unwrap().validate(Check::Full).into_result().is_ok()
}

#[test]
fn records_of_dna_and_protein() {
    let (dna, protein) = (awkward(b"ACGT"), awkward(b"ACDEFGHIKLMNPQRSTVWY"));
    for (encoding, rate) in
        [(FmEncoding::Fast, 1), (FmEncoding::Fast, 16), (FmEncoding::Compact, 7)]
    {
        let new = || FmIndexBuilder::new().encoding(encoding).sample_rate(rate);
        let file = same_within_budgets!(new().bidirectional(rate > 1), |it| of_records(it, &dna));
        assert!(is_valid(&file));
        assert!(is_valid(&same_within_budgets!(new(), |it| of_records(it, &protein))));
    }
}

#[test]
fn plain_text_of_all_bytes() {
    let text = letters(&Vec::from_iter(0..=255), 35_000).repeat(2);
    let build = |mut builder: FmIndexBuilder| builder.push(&text).and_then(|()| builder.finish());
    assert!(is_valid(&same_within_budgets!(FmIndexBuilder::new(), |builder| build(builder))));
}

#[test]
fn a_record_may_come_in_pieces_and_progress_reaches_its_total() {
    let records = [[&letters(b"ACGTacgt", 70_000)[..], &[b'N'; 70_000], b"T"].concat(), vec![b'C']];
    let (mut builder, mut reports) = (FmIndexBuilder::new().bidirectional(true), Vec::new());
    assert!(builder.extend_record("A").unwrap_err().message().contains("no record"));
    for letters in &records {
        builder.push_record("r", "").unwrap();
        letters.chunks(999).try_for_each(|piece| builder.extend_record(piece)).unwrap();
    }
    assert!(builder.extend_record("A\0").unwrap_err().message().contains("zero byte"));
    let index = builder.finish_with_progress(|done, total| reports.push((done, total))).unwrap();
    let whole = of_records(FmIndexBuilder::new().bidirectional(true), &records).unwrap();
    assert_eq!((index.len(), index.count("N")), (140_002, 0));
    assert!(file_of(index) == file_of(whole));
    assert!(reports.is_sorted() && reports.len() > 4);
    assert_eq!((reports[0].0, reports.last()), (0, Some(&(140_008, 140_008))));
}

#[test]
fn too_little_memory_is_refused_as_soon_as_that_is_known() {
    let new = || FmIndexBuilder::new().memory(1 << 20);
    let refusal = new().push_record("r", vec![b'A'; 3 << 19]).unwrap_err();
    assert!(refusal.message().contains("needs 3 MiB of memory, and there are 1; allow 2 bytes"));
    assert!(new().push(vec![b'A'; 3 << 18]).unwrap_err().message().contains("needs 3 MiB"));
    // Only the whole text shows that these are no bases.
    let mut protein = new();
    protein.push_record("r", vec![b'W'; 3 << 18]).unwrap();
    assert!(protein.finish().unwrap_err().message().contains("allow 4 bytes"));
}

#[test]
fn only_dna_is_bidirectional() {
    let new = || FmIndexBuilder::new().bidirectional(true);
    let protein = of_records(new(), &[b"MKWVTF".to_vec()]).map(drop);
    for refusal in [new().push("ACGT"), new().dna(false).push_record("r", "ACGT"), protein] {
        assert!(refusal.unwrap_err().message().contains("only an index of DNA"));
    }
}

#[test]
fn a_sample_is_named_after_its_file() {
    for (path, sample) in [
        ("a/b.c/x.fa.gz", "x"),
        ("GCF_000005845.2_ASM584v2_genomic.fna.gz", "GCF_000005845.2_ASM584v2_genomic"),
        ("HG002.mat.FASTA", "HG002.mat"),
        ("strain.1", "strain.1"),
        ("K 12.fq.zst", "K_12"),
        ("fa.fa", "fa"),
        (".fa", ".fa"),
    ] {
        assert_eq!(Records::sample_name(path), sample);
    }
}
