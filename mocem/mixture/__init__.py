"""The mixture method. It is this project's own, and not in the paper.

It is still the cross-entropy method: sample, keep an elite, refit, smooth. But it samples whole
points near good ones, where the paper samples one variable at a time. Read the files in this order:

    loop        the five steps
    state       the settings, and what a run remembers
    draws       how a sample is drawn from the components
    components  the seven densities that are mixed
    elite       which points are kept
    archive     every non-dominated point so far, and what a new point adds to them
    screening   for small budgets: a cheap model picks the sample from many candidates
"""
