"""What the notebooks use. None of it is needed to understand the methods, which are in `mocem`.

    runs        what to run, running it, measuring it and storing it
    evidence    intervals, tables, claims and verdicts
    report      figures, the chain of notebooks, the results page
    course      the exercises, the handout and marking
    teaching    what the lessons draw and show
    beyond      all that notebooks 6 to 8 need; only this folder imports `mocem_opt`
    cli         the `mocem` command

Each part imports only from those above it. The exception is `beyond`, which the others load when
one of its experiments or studies is asked for.
"""
