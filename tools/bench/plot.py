#!/usr/bin/env python3
"""Draws space against time for each family, from the output of `run`: plot.py REPORT IMAGE. It needs matplotlib."""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

RACES = (
    "rank, 2^32 bits",
    "select, 2^32 bits, density 0.5",
    "RRR rank, 2^30 bits, density 0.05",
    "Elias-Fano successor, 10^8 values",
    "wavelet rank, GCIDE",
    "MPHF hash, 10^8 keys",
    "AND, mixed terms, GCIDE's entries",
    "list intersection, all pairs of census1881",
    "SLP get against BGZF, S. aureus",
    "GLOUDS out, the NCBI taxonomy",
    "FM-index count, 16 genomes",
    "k-mer lookup, k = 31, E. coli",
)
MARKERS = {"chain ns": "o", "loop ns": "s", "whole ns": "s", "batch ns": "^"}
OURS = ("#c1121f", "#f77f00", "#7b2cbf")
PEERS = ("#1d3557", "#457b9d", "#2a9d8f", "#6c757d", "#80b918", "#8d6e63", "#48cae4", "#b5a642", "#000000")


def tables(report: str) -> dict[str, list[list[str]]]:
    """Each table's rows of cells, by its title."""
    blocks = (
        [line[2:-2].split(" | ") for line in block.splitlines() if line.startswith("| ")]
        for block in report.split("\n\n")
    )
    return {rows[0][0]: rows for rows in blocks if rows}


def draw(axes: Axes, rows: list[list[str]]) -> None:
    title, _, *modes = rows[0]
    colors = {True: iter(OURS), False: iter(PEERS)}
    for name, bits, *cells in rows[2:]:
        if name.endswith("portable build"):
            continue
        color, times = next(colors[name.startswith("sfmt")]), [float(cell) for cell in cells]
        axes.plot([float(bits)] * len(times), times, color=color, linewidth=1.2, label=name)
        for mode, time in zip(modes, times, strict=True):
            axes.plot(float(bits), time, MARKERS[mode], color=color, markersize=5)
    axes.set(title=title, xlabel="bits per item", ylabel="ns", yscale="log")
    axes.margins(0.15)
    axes.locator_params(axis="x", nbins=4)
    low, high = axes.get_ylim()
    axes.yaxis.set_major_locator(LogLocator(subs=(1,) if high > 100 * low else (1, 2, 3, 5, 7)))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.legend(fontsize=7, frameon=False, loc="upper left", bbox_to_anchor=(1, 1), handlelength=1)


def main(report: Path, image: Path) -> None:
    found = tables(report.read_text())
    figure, grid = plt.subplots(4, 3, figsize=(15, 12), layout="constrained")
    figure.suptitle("Lower and further left is better. ● chain   ■ loop, or whole job   ▲ batch")
    for axes, title in zip(grid.flat, RACES, strict=True):
        draw(axes, found[title])
    figure.savefig(image, dpi=90)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
