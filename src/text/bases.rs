//! DNA letters as codes of two bits.

use crate::arch::EACH_BYTE;

/// The code of each DNA letter in either case, and 4 for any other byte. U is T.
pub(super) static BASES: [u8; 256] = {
    let (mut codes, mut code) = ([4; 256], 0);
    while code < 4 {
        codes[b"ACGT"[code] as usize] = code as u8;
        codes[b"acgt"[code] as usize] = code as u8;
        code += 1;
    }
    (codes[b'U' as usize], codes[b'u' as usize]) = (3, 3);
    codes
};

/// The bases that each letter or IUPAC code stands for, in either case, with bit `code` for each.
pub(super) static BASE_SETS: [u8; 256] = {
    let (mut sets, mut set) = ([0; 256], 1);
    while set < 16 {
        let letter = b"-ACMGRSVTWYHKDBN"[set as usize];
        (sets[letter as usize], sets[letter.to_ascii_lowercase() as usize]) = (set, set);
        set += 1;
    }
    (sets[b'U' as usize], sets[b'u' as usize]) = (8, 8);
    sets
};

/// The complements of the bases of one of [`BASE_SETS`].
pub(super) fn complement_set(set: u8) -> u8 {
    set.reverse_bits() >> 4
}

/// The code of each of eight letters in its byte, and a word that is zero if all are bases.
#[inline(always)]
fn decode_eight(letters: &[u8; 8]) -> (u64, u64) {
    let word = u64::from_le_bytes(*letters);
    // Bits 1 to 3 of the four letters happen to give their codes. Spelling those again checks the rest.
    let codes = (word >> 1 ^ word >> 2) & (3 * EACH_BYTE);
    let (low, high) = (codes & EACH_BYTE, codes >> 1 & EACH_BYTE);
    let spelt = u64::from(b'a') * EACH_BYTE + 2 * low + 6 * high + 11 * (low & high);
    // U differs from T in its lowest bit alone.
    (codes, (spelt ^ (word | (0x20 * EACH_BYTE))) & !(low & high))
}

/// The codes of the first 64 letters, with the first in the lowest two bits. `None` if any letter is
/// no base.
#[inline(always)]
pub(super) fn encode(letters: &[u8]) -> Option<u128> {
    let Some(last) = letters.last_chunk() else {
        let code = |letter: &u8| Some(BASES[usize::from(*letter)]).filter(|&code| code < 4);
        return letters
            .iter()
            .try_rfold(0, |all, letter| Some(all << 2 | u128::from(code(letter)?)));
    };
    // The product moves the four pairs side by side into its top 16 bits.
    let gather = |codes: u64| {
        let pairs = (codes | codes >> 6) & 0x000f_000f_000f_000f;
        u128::from((pairs.wrapping_mul(0x0001_0010_0100_1000) >> 48) as u16)
    };
    // The last eight overlap the whole eights before them.
    let (codes, mut faults) = decode_eight(last);
    let mut all = gather(codes) >> (16 - 2 * (letters.len() % 8));
    for eight in letters.chunks_exact(8).rev() {
        let (codes, wrong) = decode_eight(eight.try_into().expect("eight letters"));
        (all, faults) = (all << 16 | gather(codes), faults | wrong);
    }
    (faults == 0).then_some(all)
}

#[cfg(test)]
mod tests {
    use super::{BASES, encode};

    #[test]
    fn any_byte_at_any_place_is_encoded_as_the_table_says() {
        let text = b"GATTACAgcctTGCaAGtC".repeat(4);
        for len in [1, 7, 8, 9, 15, 16, 31, 63, 64] {
            for (place, byte) in (0..len).flat_map(|place| (0..=255).map(move |byte| (place, byte)))
            {
                let mut letters = text[..len].to_vec();
                letters[place] = byte;
                let codes =
                    letters.iter().rev().map(|&letter| u128::from(BASES[usize::from(letter)]));
                let wanted = codes
                    .clone()
                    .all(|code| code < 4)
                    .then(|| codes.fold(0, |all, code| all << 2 | code));
                assert_eq!(encode(&letters), wanted, "{letters:?}");
            }
        }
    }
}
