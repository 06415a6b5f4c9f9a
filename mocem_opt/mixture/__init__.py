"""The mixture method. It is this project's own, and not in the paper.

It is still the cross-entropy method: sample, keep an elite, refit, smooth. But it samples whole
points near good ones, where the paper samples one variable at a time. Read the files in this order:

    loop          the five steps; it meets the contract in `mocem_opt/methods.py`
    state         the settings, and what a run remembers
    pacing        how the sample, the elite and the screening change as evaluations are spent
    draws         how a sample is drawn from the components
    components    the densities that are mixed; each is one way to draw a point
    elite         which points are kept
    archive       every non-dominated point so far, and what a new point adds to them
    tolerance     how a constraint that is hard to meet is widened at first
    choices       variables whose values have no order
    niches        how each option of such a variable gets its chance
    second_start  how a long run looks for a better valley

A cheap model picks each sample from many candidates, and from fewer as the run goes on:

    screening     drawing the candidates, for a small sample and for a large one
    acquisition   the rule that picks among them
    surrogate     the model that predicts a candidate's objectives and violations
    training_set  which evaluated points the model is fitted to

`asynchronous` wraps the loop for runs in which new points are drawn while others are still out.

Arrays have one point per row: x is (N, D), and the objectives f, which are minimised, are (N, K).
"""
