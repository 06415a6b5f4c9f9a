"""The titles and captions of the paper's tables and figures, for the notebooks and the page."""

SOURCES = (
    "“Paper” is the number as printed. “Stored” is the mean of our 500 stored runs, ± half its 95% "
    "interval. “This run” is the mean of the runs that were made now, with other seeds. “Uniform” "
    "is the control: 500 stored runs of uniform random sampling with the same budget. Ours "
    "matches the paper's if its interval comes within 0.01 of a share, or within a factor of 1.25 "
    "of another number."
)
MEASURES = {
    "share": "Hyperarea, and its share of the true front's",
    "epsilon": "Epsilon",
    "size": "Size of the final set",
    "seconds": "Run time in seconds",
}
MEASURES_OF_TABLE = {
    1: ["share", "size", "seconds"],
    3: ["share", "epsilon", "size", "seconds"],
    4: ["epsilon", "share", "size", "seconds"],
}
_TIMES = "The times come from different programs and machines, so they get no verdict."
TABLES = {
    1: (
        "Beta sampling against the original",
        "Means over runs of 15,000 evaluations. “8.006 of 14.132” is a method's hyperarea and the "
        "true front's. No reference point gives the paper's area for MOP3, so our share there is 1 "
        f"less the area that is missed, over the paper's 34.338. {_TIMES}",
    ),
    2: (
        "The tests of beta against the original",
        "The paper's 24 one-tailed t-tests. A positive t favours beta, and “Reject” means that "
        "beta is better at the 5% level. We add the chance that a beta run beats a run of the "
        "original, and the p of a two-sided rank test with Holm's correction for 24 tests. A short "
        "rerun gives a smaller t than 500 runs do.",
    ),
    3: (
        "Constraints, with the dynamic penalty",
        "Means over runs of 30,000 evaluations. Epsilon is the largest miss of the true front, so "
        f"smaller is better. {_TIMES}",
    ),
    4: (
        "Three objectives, with ENS",
        "Means over runs of 30,000 evaluations. Epsilon is the largest miss of the true front, so "
        "smaller is better. The paper prints no hypervolume, so the shares are ours alone. "
        f"{_TIMES} Ours are short because we sort with a compiled library.",
    ),
}
_POOLED = (
    "The upper panels show the best points of the 500 stored runs together, over the true front in "
    "grey. The bottom row shows how far a single run stays from each place on the true front, as a "
    "share of the front's range; lower is better. The line is the median run, and the band holds 8 "
    "runs in 10. The dotted line is uniform sampling, and a larger miss than the scale shows runs "
    "along the top edge."
)
FIGURES = {
    1: (
        "The shapes of a beta density",
        "Two parameters make it flat (a), bell-shaped (b), U-shaped (c), piled against an end (d) "
        "or lopsided (e). The paper describes the shapes; the parameters are our choice.",
    ),
    2: ("Pooling hides beta's failures on MOP1", _POOLED),
    3: ("A typical beta run is closer on MOP4, MOP6 and ZDT1", _POOLED),
    4: ("Beta leads on ZDT2 and ZDT3, but pooling hides it", _POOLED),
    5: ("Under constraints, single runs miss parts of the front", _POOLED),
    6: (
        "Fronts with three objectives",
        "The best points of all of this run's searches together, in space and from two sides, over "
        "the true front in grey. MOP5's front has a thin tail along f1, where a tiny gain costs "
        "much.",
    ),
}
# What each figure shows, for a reader who cannot see it.
ALT_TEXTS = {
    1: (
        "Five beta densities on the range from 0 to 1: flat, bell-shaped, U-shaped, falling from "
        "0, and leaning towards 1."
    ),
    2: (
        "On MOP1, MOP2 and MOP3, both methods' pooled fronts cover the true front. Below them, "
        "beta's band on MOP1 fills the panel, because many of its runs miss the front."
    ),
    3: (
        "On MOP4, MOP6 and ZDT1, both methods' pooled fronts cover the true front. Below them, "
        "beta's misses are mostly smaller than the original's, and uniform sampling's are far "
        "larger."
    ),
    4: (
        "On ZDT2 and ZDT3, both methods' pooled fronts lie along the true front. Below them, "
        "beta's misses are mostly smaller than the original's, and uniform sampling's are far "
        "larger."
    ),
    5: (
        "The pooled fronts cover MOP-C1 and MOP-C4, and miss the steep end of MOP-C2. Below them,"
        " single runs beat uniform sampling clearly only on MOP-C2."
    ),
    6: (
        "The fronts of MOP5, MOP7 and MOP-C3, each in space and from two sides. The points found "
        "cover a curve for MOP5, and a sheet for each of the other two."
    ),
}
CELLS = (
    "Each mark is a mean of the stored 500 runs, with its 95% interval, which is often narrower "
    "than the mark. In the upper row, the grey band is where a value matches the paper's."
)
CONTROL = (
    "Mean shares of the true hyperarea or hypervolume, over 500 stored runs with the same budget. "
    "The test is the paper's one-tailed t-test at the 5% level. With so many runs it detects tiny "
    "differences, so read it together with the size of the difference."
)
READINGS = (
    "Under how many of the readings that fit the paper's tables best each claim holds. A reading "
    "starts with 15 runs per experiment, or 3 with three objectives. While more runs could well "
    "change a claim's outcome, the runs are doubled, at most four times. An outcome that is still "
    "open then is too close to call."
)
