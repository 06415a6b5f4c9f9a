"""Algorithms 1 to 11 of Tränkle and Bekker, *Methods of enhancing the MOO CEM algorithm*.

Read the files in this order, with the paper open:

    moo_cem    Algorithms 2 and 11    the whole method; the next five files are its steps
    ranking    Algorithms 3, 9, 10    which points make up the Elite
    histogram  Algorithm 2            classes, frequencies and their inversion
    sampling   Algorithms 2, 4, 5     truncated normal and beta draws, and the early stop
    penalty    Algorithms 6, 7, 8     constraints
    cem        Algorithm 1            the cross-entropy method for one objective, and smoothing

Each step is written once, and the experiments, the exercises and `mocem.minimize` all call it. You
can understand the method without the other files:

    variants   the paper's four methods by name, also with other settings
    settings   those settings, and their checks
    loop       the loop as ask and tell, for other settings and for `mocem.minimize`
    readings   what other readings of the paper change in a step
    fast       twins of the two sorts, which stand aside if you edit a sort

The paper cannot be run exactly as printed. A comment that starts with "Reading" marks a choice made
here; docs/readings.md gives the reason for each and the effect of the alternatives.
"""

from mocem.paper.moo_cem import enhanced_moo_cem, moo_cem
from mocem.paper.variants import variant

__all__ = ["enhanced_moo_cem", "moo_cem", "variant"]
