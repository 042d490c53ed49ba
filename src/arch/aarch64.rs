//! The aarch64 path. This module is compiled only for targets that always have NEON.

use std::arch::aarch64::*;

use super::{Count, Cpu, WINDOW, portable};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Neon;

impl Cpu for Neon {
    #[inline(always)]
    fn run<R>(self, work: impl FnOnce(Self) -> R) -> R {
        work(self)
    }

    #[inline(always)]
    fn select_in_word(self, word: u64, k: u64) -> u64 {
        // SAFETY: the target has NEON, and these instructions touch no memory.
        let bytes = unsafe { vget_lane_u64::<0>(vreinterpret_u64_u8(vcnt_u8(vcreate_u8(word)))) };
        portable::select_from_byte_counts(word, bytes, k)
    }

    #[inline(always)]
    fn count_reached<const ONES: bool>(
        self,
        counts: &[Count; WINDOW],
        stride: u16,
        target: u16,
    ) -> u64 {
        let offsets = portable::lane_offsets(stride);
        let mut unreached = 0;
        for (counts, offsets) in counts.chunks_exact(8).zip(offsets.chunks_exact(8)) {
            // SAFETY: the target has NEON. Each load reads one chunk of 16 bytes, and the counts
            // are read as bytes, which need no alignment.
            unreached += unsafe {
                let counts = vreinterpretq_u16_u8(vld1q_u8(counts.as_ptr().cast()));
                let values =
                    if ONES { counts } else { vsubq_u16(vld1q_u16(offsets.as_ptr()), counts) };
                vaddvq_u16(vshrq_n_u16::<15>(vsubq_u16(vdupq_n_u16(target), values)))
            };
        }
        WINDOW as u64 - u64::from(unreached)
    }
}
