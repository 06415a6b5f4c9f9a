"""The search: which points to evaluate next, and what to make of their results.

    search         `Search.ask` and `Search.tell`, which drive a method from batch to batch
    asynchronous   the same with no batches to wait for: new points at any time
    options        a run's options, checked against each other
    batch          the points that are out for evaluation, and their results so far
    progress       the run's stage, counts and history
    rules          what a method is told about discrete variables, equalities and keep_feasible
    equalities     moving points onto linear equalities, and recognising such equalities
    keep_feasible  moving points to where the model may be called
    repeats        evaluating no point twice
    noise          the budget and the final check of a noisy model
    matching       which asked point a told one stands for
    report         the `Result` of a search as it stands

This room opens no file and starts no process. It may import `inputs`, `methods`, `result`, and the
methods themselves.
"""
