"""The encodings of bitvector.md that have counts and samples of their own: `plain`, `interleaved` and `rrr`."""

from abc import abstractmethod
from functools import lru_cache
from itertools import accumulate
from math import comb

from .bits import ceil_div, is_zero_from, low_bits, positions_of, positions_of_ones, read_bits, spread_bits, width
from .errors import Damaged, require
from .samples import Samples
from .section import Section
from .sequence import BitVector

SAMPLE_ROLES = ("select0", "select1")


def full_count(superblock_count: int, count_modulo: int) -> int:
    return superblock_count + (count_modulo - superblock_count) % (1 << 16)


def select_among(bits: int, size: int, symbol: int, rank: int) -> int:
    return positions_of_ones(bits if symbol else low_bits(~bits, size))[rank]


class Sampled(BitVector):
    """Bits in units (blocks, lines or records) that know the ones before them. A sample names a unit."""

    unit: int

    def __init__(self, section: Section, max_shift: int, fraction_bits: int = 0) -> None:
        super().__init__(section)
        shifts = (section.parameters[2], section.parameters[1])
        self.require(max(shifts) <= max_shift, "a shift is too large")
        self.units = self.len // self.unit + 1
        self.samples = [Samples(section, bit, self.count(bit), shifts[bit], self.unit, fraction_bits) for bit in (0, 1)]

    def one_positions(self) -> list[int]:
        return positions_of(1, self._all_bits())

    def _select(self, symbol: int, rank: int) -> int:
        def before(unit: int) -> int:
            ones = self._ones_before(unit)
            return ones if symbol else self.unit * unit - ones

        unit = self.samples[symbol].find_unit(rank, before)
        return self.unit * unit + self._select_in(unit, symbol, rank - before(unit))

    def _all_bits(self) -> bytes:
        """A byte for each bit of each unit."""
        return b"".join(spread_bits(self._unit_bits(unit), self.unit) for unit in range(self.units))

    def _check(self) -> None:
        bits = self._all_bits()
        self.require(1 not in bits[self.len :], "a bit after its end is set")
        self.require(bits.count(1) == self.ones, "has the wrong number of ones")
        counts = (bits.count(1, start, start + self.unit) for start in range(0, len(bits), self.unit))
        self._check_counts(list(accumulate(counts, initial=0)))
        for samples in self.samples:
            samples.check(bits[: self.len])

    @abstractmethod
    def _check_counts(self, ranks: list[int]) -> None:
        """Takes the ones before each unit, and then all ones."""

    @abstractmethod
    def _unit_bits(self, unit: int) -> int: ...

    @abstractmethod
    def _ones_before(self, unit: int) -> int: ...

    @abstractmethod
    def _select_in(self, unit: int, symbol: int, rank: int) -> int: ...


class Plain(Sampled):
    unit = 512

    def __init__(self, section: Section) -> None:
        blocks = section.len // 512 + 1
        section.expect("bitvector/plain", parameters=3, roles=("counts", "ranks", *SAMPLE_ROLES), size=64 * blocks)
        super().__init__(section, max_shift=14)
        self.counts = section.array("counts", "u16", blocks + 16)
        self.ranks = section.array("ranks", "u64", blocks // 128 + 1)

    def _get(self, index: int) -> int:
        return read_bits(self.data, index, 1)

    def _rank1(self, position: int) -> int:
        block, rest = divmod(position, 512)
        return self._ones_before(block) + read_bits(self.data, 512 * block, rest).bit_count()

    def _ones_before(self, unit: int) -> int:
        return full_count(self.ranks[unit // 128], self.counts[unit])

    def _select_in(self, unit: int, symbol: int, rank: int) -> int:
        return select_in_words(self.data, 512 * unit, symbol, rank)

    def _unit_bits(self, unit: int) -> int:
        return read_bits(self.data, 512 * unit, 512)

    def _check_counts(self, ranks: list[int]) -> None:
        ranks = ranks + [self.ones] * 15
        self.require(self.counts == tuple(rank % (1 << 16) for rank in ranks), "a count is wrong")
        self.require(self.ranks == tuple(ranks[::128][: len(self.ranks)]), "a rank is wrong")


def select_in_words(data: bytes, start: int, symbol: int, rank: int) -> int:
    """How far the symbol with that rank is from bit `start`."""
    distance = 0
    while True:
        word = read_bits(data, start + distance, 64)
        count = word.bit_count() if symbol else 64 - word.bit_count()
        if rank < count:
            return distance + select_among(word, 64, symbol, rank)
        rank -= count
        distance += 64


class Interleaved(Sampled):
    unit = 448
    # For each count of a header: the data bits that it covers, and its place and width.
    HEADER_COUNTS = ((320, 55, 9), (192, 47, 8), (64, 40, 7), (0, 0, 0))

    def __init__(self, section: Section) -> None:
        section.expect("bitvector/interleaved", parameters=3, roles=SAMPLE_ROLES, size=64 * (section.len // 448 + 1))
        super().__init__(section, max_shift=20, fraction_bits=min(8, 32 - width(section.len // 448)))

    def _get(self, index: int) -> int:
        return read_bits(self.data, 512 * (index // 448) + 64 + index % 448, 1)

    def _rank1(self, position: int) -> int:
        line, rest = divmod(position, 448)
        covered, place, size = next(count for count in self.HEADER_COUNTS if count[0] <= rest)
        counted = self._ones_before(line) + read_bits(self.data, 512 * line + place, size)
        return counted + read_bits(self.data, 512 * line + 64 + covered, rest - covered).bit_count()

    def _ones_before(self, unit: int) -> int:
        return read_bits(self.data, 512 * unit, 40)

    def _select_in(self, unit: int, symbol: int, rank: int) -> int:
        return select_in_words(self.data, 512 * unit + 64, symbol, rank)

    def _unit_bits(self, unit: int) -> int:
        return read_bits(self.data, 512 * unit + 64, 448)

    def _check_counts(self, ranks: list[int]) -> None:
        for line in range(self.units):
            bits = self._unit_bits(line)
            counts = sum(low_bits(bits, covered).bit_count() << place for covered, place, _ in self.HEADER_COUNTS)
            self.require(read_bits(self.data, 512 * line, 64) == ranks[line] + counts, "a line's header is wrong")


MAX_CODED_CLASS = 20
OFFSET_WIDTHS = [63 if min(ones, 63 - ones) > MAX_CODED_CLASS else width(comb(63, ones) - 1) for ones in range(64)]


@lru_cache(maxsize=4096)
def decode_block(ones: int, offset: int) -> int:
    listed = min(ones, 63 - ones)
    if listed > MAX_CODED_CLASS:
        require(offset.bit_count() == ones, "a block of RRR is not of its class")
        return offset
    require(offset < comb(63, listed), "an offset of RRR is too large for its class")
    block, position = 0, 62
    for number in range(listed, 0, -1):
        while comb(position, number) > offset:
            position -= 1
        offset -= comb(position, number)
        block |= 1 << position
    return block if ones <= 31 else low_bits(~block, 63)


class Rrr(Sampled):
    unit = 1008

    def __init__(self, section: Section) -> None:
        roles = ("superblocks", "offsets", *SAMPLE_ROLES)
        section.expect("bitvector/rrr", parameters=3, roles=roles, size=16 * (section.len // 1008 + 1))
        super().__init__(section, max_shift=14)
        self.superblocks = section.array("superblocks", "u64", 2 * (self.len // 64512 + 2))
        self.offsets = bytes(section.array("offsets", "u8", 8 * (ceil_div(self.superblocks[-1], 64) + 2)))

    def _get(self, index: int) -> int:
        return self._block(index // 63)[1] >> index % 63 & 1

    def _rank1(self, position: int) -> int:
        before, block = self._block(position // 63)
        return before + low_bits(block, position % 63).bit_count()

    def _ones_before(self, unit: int) -> int:
        return full_count(self.superblocks[2 * (unit // 64)], read_bits(self.data, 128 * unit, 16))

    def _select_in(self, unit: int, symbol: int, rank: int) -> int:
        for number, ones in enumerate(self._classes(unit)):
            count = ones if symbol else 63 - ones
            if rank < count:
                return 63 * number + select_among(self._block(16 * unit + number)[1], 63, symbol, rank)
            rank -= count
        raise Damaged("a sample points before its answer")

    def _classes(self, record: int) -> list[int]:
        classes = read_bits(self.data, 128 * record + 32, 96)
        return [classes >> 6 * number & 63 for number in range(16)]

    def _block(self, block: int) -> tuple[int, int]:
        """The ones before a block, and its bits."""
        record, number = divmod(block, 16)
        *earlier, ones = self._classes(record)[: number + 1]
        start = full_count(self.superblocks[2 * (record // 64) + 1], read_bits(self.data, 128 * record + 16, 16))
        start += sum(OFFSET_WIDTHS[other] for other in earlier)
        offset = read_bits(self.offsets, start, OFFSET_WIDTHS[ones])
        return self._ones_before(record) + sum(earlier), decode_block(ones, offset)

    def _unit_bits(self, unit: int) -> int:
        return sum(self._block(16 * unit + number)[1] << 63 * number for number in range(16))

    def _check_counts(self, ranks: list[int]) -> None:
        sizes = (sum(OFFSET_WIDTHS[ones] for ones in self._classes(record)) for record in range(self.units))
        starts = list(accumulate(sizes, initial=0))
        for record in range(self.units):
            stored = read_bits(self.data, 128 * record, 16), read_bits(self.data, 128 * record + 16, 16)
            self.require(stored == (low_bits(ranks[record], 16), low_bits(starts[record], 16)), "a record is wrong")
        firsts = (*range(0, self.units, 64), self.units)
        superblocks = tuple(count for record in firsts for count in (ranks[record], starts[record]))
        self.require(self.superblocks == superblocks, "a superblock is wrong")
        self.require(is_zero_from(self.offsets, starts[-1]), "a bit after its offsets is set")
