#!/usr/bin/env python3
"""Draws space against time for each family, from the results of `run`: plot.py RESULTS IMAGE. It needs matplotlib."""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter
from results import Comparison, load

TITLES = (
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
MARKERS = {"chain": "o", "loop": "s", "whole": "s", "batch": "^"}
OURS = ("#c1121f", "#f77f00", "#7b2cbf", "#e056a0", "#ffb703")
PEERS = ("#1d3557", "#457b9d", "#2a9d8f", "#6c757d", "#80b918", "#8d6e63", "#48cae4", "#b5a642", "#000000")


def draw(axes: Axes, comparison: Comparison) -> None:
    colors = {False: iter(OURS), True: iter(PEERS)}
    ours = [comparison.builds(encoding)[0] for encoding in comparison.encodings]
    for entry in ours + [peer for peer in comparison.peers if peer.build == "native"]:
        color = next(colors[entry.is_peer])
        times = {mode: entry.time(mode) for mode in comparison.modes if mode != "batch" or entry.has_batch}
        axes.plot([entry.bits] * len(times), list(times.values()), color=color, linewidth=1.2, label=entry.name)
        for mode, time in times.items():
            axes.plot(entry.bits, time, MARKERS[mode], color=color, markersize=5)
    axes.set(title=comparison.title, xlabel="bits per item", ylabel="ns", yscale="log")
    axes.margins(0.15)
    axes.locator_params(axis="x", nbins=4)
    low, high = axes.get_ylim()
    axes.yaxis.set_major_locator(LogLocator(subs=(1,) if high > 100 * low else (1, 2, 3, 5, 7)))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.legend(fontsize=7, frameon=False, loc="upper left", bbox_to_anchor=(1, 1), handlelength=1)


def main(results: Path, image: Path) -> None:
    found = load(results).comparisons
    figure, grid = plt.subplots(4, 3, figsize=(15, 12), layout="constrained")
    figure.suptitle("Lower and further left is better. ● chain   ■ loop, or whole job   ▲ batch")
    for axes, title in zip(grid.flat, TITLES, strict=True):
        draw(axes, found[title])
    figure.savefig(image, dpi=90)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
