"""symbols.md: quads and trits."""

from abc import abstractmethod
from collections.abc import Iterator

from .bits import read_bits, spread_bits, width
from .samples import Samples
from .section import Section
from .sequence import Ranked


class Symbols(Ranked):
    layout: str
    alphabet_size: int
    per_line: int
    lines_per_superblock: int
    counted_numbers: tuple[int, ...]

    def __init__(self, section: Section) -> None:
        sample_roles = [f"select{symbol}" for symbol in range(self.alphabet_size)]
        last_line = section.len // self.per_line
        roles = ("ranks", "milestones", *sample_roles)
        section.expect(self.layout, parameters=5, roles=roles, size=64 * (last_line + 1))
        super().__init__(section)
        self.totals = section.parameters[: self.alphabet_size]
        self.shifts = section.parameters[4].to_bytes(8, "little")
        section.require(sum(self.totals) == sum(section.parameters[:4]) == self.len, "its totals do not add up")
        section.require(max(self.shifts) <= 20 and not any(self.shifts[self.alphabet_size :]), "a shift is too large")
        fraction_bits = min(8, 32 - width(last_line))
        self.ranks = section.array("ranks", "u64", 4 * (last_line // self.lines_per_superblock + 1))
        self.milestones = section.array("milestones", "u16", 4 * (last_line // 64 + 2))
        self.samples = [
            Samples(section, symbol, total, self.shifts[symbol], self.per_line, fraction_bits)
            for symbol, total in enumerate(self.totals)
        ]
        self.decoded_lines: dict[int, bytes] = {}

    def __iter__(self) -> Iterator[int]:
        return iter(self._all_symbols()[: self.len])

    def count(self, symbol: int) -> int:
        return self.totals[symbol] if symbol < self.alphabet_size else 0

    def _get(self, index: int) -> int:
        return self._line(index // self.per_line)[index % self.per_line]

    def _rank(self, symbol: int, position: int) -> int:
        if symbol >= self.alphabet_size:
            return 0
        line, number = divmod(position, self.per_line)
        superblock, earlier_lines = divmod(line, self.lines_per_superblock)
        counted, counts = self._nearest_counts(line, number, earlier_lines * self.per_line)
        symbols = self._line(line)
        between = symbols.count(symbol, counted, number) - symbols.count(symbol, number, counted)
        return self.ranks[4 * superblock + symbol] + counts[symbol] + between

    def _select(self, symbol: int, rank: int) -> int:
        def before(line: int) -> int:
            return self._rank(symbol, line * self.per_line)

        line = self.samples[symbol].find_unit(rank, before)
        numbers = [number for number, other in enumerate(self._line(line)) if other == symbol]
        return line * self.per_line + numbers[rank - before(line)]

    def _line(self, line: int) -> bytes:
        if line not in self.decoded_lines:
            self.decoded_lines[line] = self._decode(self.data[64 * line : 64 * line + 64])
        return self.decoded_lines[line]

    def _all_symbols(self) -> bytes:
        return b"".join(map(self._line, range(len(self.data) // 64)))

    def _check(self) -> None:
        padded = self._all_symbols()
        symbols = padded[: self.len]
        self.require(not any(padded[self.len :]), "a symbol after its end is not 0")
        self.require(tuple(map(symbols.count, range(self.alphabet_size))) == self.totals, "a total is wrong")

        def ranks_every(step: int, entries: int) -> tuple[int, ...]:
            return tuple(symbols.count(entry % 4, 0, entry // 4 * step) for entry in range(entries))

        ranks = ranks_every(self.per_line * self.lines_per_superblock, len(self.ranks))
        milestones = ranks_every(self.per_line * 64, len(self.milestones))
        self.require(self.ranks == ranks, "a superblock's rank is wrong")
        self.require(self.milestones == tuple(rank % (1 << 16) for rank in milestones), "a milestone is wrong")
        for line in range(len(self.data) // 64):
            self._check_counts(line, padded)
        for samples in self.samples:
            samples.check(symbols)

    def _check_counts(self, line: int, symbols: bytes) -> None:
        start = line * self.per_line
        before = line % self.lines_per_superblock * self.per_line
        for number in self.counted_numbers:
            counts = [symbols.count(symbol, start - before, start + number) for symbol in range(self.alphabet_size)]
            self.require(self._nearest_counts(line, number, before) == (number, counts), "a line's count is wrong")

    def _header(self, line: int, fields: range) -> list[int]:
        return [read_bits(self.data, 512 * line + 16 * field, 16) for field in fields]

    @abstractmethod
    def _decode(self, line: bytes) -> bytes: ...

    @abstractmethod
    def _nearest_counts(self, line: int, number: int, symbols_before: int) -> tuple[int, list[int]]:
        """The nearest number of the line at which there are counts, and each symbol's count there."""


class Quads(Symbols):
    layout = "symbols/quad"
    alphabet_size = 4
    per_line = 232
    lines_per_superblock = 256
    counted_numbers = (128,)

    def _decode(self, line: bytes) -> bytes:
        lows, highs = int.from_bytes(line[6:35], "little"), int.from_bytes(line[35:], "little")
        return bytes(low + 2 * high for low, high in zip(spread_bits(lows, 232), spread_bits(highs, 232), strict=True))

    def _nearest_counts(self, line: int, number: int, symbols_before: int) -> tuple[int, list[int]]:
        stored = self._header(line, range(3))
        return 128, [*stored, symbols_before + 128 - sum(stored)]


class Trits(Symbols):
    layout = "symbols/trit"
    alphabet_size = 3
    per_line = 280
    lines_per_superblock = 128
    counted_numbers = (70, 210)

    def _decode(self, line: bytes) -> bytes:
        self.require(max(line[8:]) < 3**5, "a byte is no five trits")
        return bytes(byte // power % 3 for byte in line[8:] for power in (1, 3, 9, 27, 81))

    def _nearest_counts(self, line: int, number: int, symbols_before: int) -> tuple[int, list[int]]:
        counted, fields = (70, range(2)) if number < 140 else (210, range(2, 4))
        stored = self._header(line, fields)
        return counted, [symbols_before + counted - sum(stored), *stored]


def open_symbols(section: Section) -> Symbols:
    return section.open_as({"quad": Quads, "trit": Trits})
