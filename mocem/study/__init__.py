"""The machinery behind the notebooks. None of it is needed to understand the methods.

    runs        what to run, running it, measuring it, storing it
    evidence    intervals, tables, verdicts and claims
    rivals      comparisons with other optimisers, of quality and of speed
    report      figures, the chain of notebooks, the results page

Each part imports only from those above it.
"""
