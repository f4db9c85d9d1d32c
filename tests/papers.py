"""Figures from Bahi (1993), chapter 4, that both the solver and the browser tests hold us to."""

# Recomputed: the thesis's entries at p = 1.8, 4.5 and 5 are not optimal.
BARRODALE_YOUNG_NORMS = {
    1.8: 2.27178822,
    2: 2.10285124,
    2.5: 1.84274099,
    3: 1.69791477,
    3.5: 1.60749423,
    3.8: 1.56834810,
    4: 1.54659821,
    4.5: 1.50330516,
    5: 1.47123548,
}
# Iterations by δ, at p = 3 and a tolerance of 1e-6.
TABLE_4_2 = {2: 20, 2.2: 20, 2.5: 23, 2.8: 26, 3: 29, 4: 39, 5: 50, 10: 104}
