//! The other strand of DNA.

static COMPLEMENTS: [u8; 256] = {
    let (letters, others) = (b"ACGTURYKMBVDH", b"TGCAAYRMKVBHD");
    let (mut table, mut index) = ([0; 256], 0);
    while index < table.len() {
        table[index] = index as u8;
        index += 1;
    }
    index = 0;
    while index < letters.len() {
        table[letters[index] as usize] = others[index];
        table[letters[index].to_ascii_lowercase() as usize] = others[index].to_ascii_lowercase();
        index += 1;
    }
    table
};

/// Turns `letters` into those of the other strand, as `samtools faidx -i` does.
///
/// IUPAC codes become their complements, and U becomes A. Case is kept, and so is any other byte.
///
/// ```
/// let mut letters = *b"GATtacaNR-";
/// sfmt::reverse_complement(&mut letters);
/// assert_eq!(&letters, b"-YNtgtaATC");
/// ```
pub fn reverse_complement(letters: &mut [u8]) {
    letters.reverse();
    for letter in letters {
        *letter = COMPLEMENTS[usize::from(*letter)];
    }
}
