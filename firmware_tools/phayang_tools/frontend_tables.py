"""Prints edge/core/frontend_tables.h: `python -m phayang_tools.frontend_tables`."""

import textwrap

import numpy as np
from numpy.typing import ArrayLike

from phayang.features import mel_edges_hz

RATE, WINDOW, BANDS, CEPSTRA = 16000, 400, 80, 13
KEPT = (0, 5, 10, 1, 6, 11, 16, 21, 2, 7, 12, 17, 22)  # outputs of the 25-point transforms in kernels/spectrum.h
ONE_Q31 = 2**31 - 1
SPECTRUM_FRACTION_BITS = 16  # of the mel sums in frontend.c, for samples counted in steps of 1


def _table(comment: str, declaration: str, values: ArrayLike) -> str:
    numbers = ", ".join(str(int(value)) for value in np.rint(values).ravel())
    body = textwrap.fill(numbers, 116, initial_indent="    ", subsequent_indent="    ")
    return f"/* {comment} */\nstatic const {declaration}[{np.size(values)}] = {{\n{body}\n}};\n"


def header() -> str:
    edges = mel_edges_hz()
    angles = 2 * np.pi * np.arange(WINDOW) / WINDOW
    turns = angles[np.outer(KEPT, range(16))]
    held = [k if k % 25 in KEPT else WINDOW - k for k in range(WINDOW // 2)]
    places = [16 * (k // 25) + KEPT.index(k % 25) for k in held]
    position = np.interp(np.arange(WINDOW // 2) * RATE / WINDOW, edges, np.arange(BANDS + 2))
    gain = np.log10(2 / (edges[2:] - edges[:-2])) - (30 + SPECTRUM_FRACTION_BITS) * np.log10(2)
    orders = np.arange(CEPSTRA)[:, None]
    dct = np.cos(np.pi * orders * (np.arange(BANDS) + 0.5) / BANDS) * (1 + orders / 2) / BANDS
    tables = [
        _table("The periodic Hann window.", "int32_t HANN_Q22", 2**21 * (1 - np.cos(angles))),
        _table("cos(2 pi i / 400).", "int32_t COSINE_Q31", ONE_Q31 * np.cos(angles[:226])),
        _table("sin(2 pi i / 400).", "int32_t SINE_Q31", ONE_Q31 * np.sin(angles[:226])),
        _table("The turn of each kept output in each column.", "int32_t KEPT_COSINE_Q31", ONE_Q31 * np.cos(turns)),
        _table("Likewise.", "int32_t KEPT_SINE_Q31", ONE_Q31 * np.sin(turns)),
        _table("Where a phy_spectrum holds each bin, or its mirror image.", "uint8_t BIN_PLACE", places),
        _table(
            "The first FFT bin at or above each edge of the mel bands.",
            "uint8_t EDGE_BIN",
            np.searchsorted(position, np.arange(BANDS + 2)),
        ),
        _table("How far each bin is from the edge below to the edge above.", "uint16_t RISE_Q12", position % 1 * 4096),
        _table("log10 of each band's area correction and of the fixed-point scale.", "int16_t GAIN_Q10", gain * 1024),
        _table("log10(1 + i / 32).", "uint16_t LOG10_Q16", 65536 * np.log10(1 + np.arange(33) / 32)),
        _table("The DCT, a row a cepstrum, liftered so that all have a like range.", "int16_t DCT_Q15", dct * 32768),
    ]
    opening = "/* Written by `python -m phayang_tools.frontend_tables`. Do not edit. */\n#include <stdint.h>\n"
    return "\n".join([opening, *tables])


if __name__ == "__main__":
    print(header(), end="")
