"""Everything between a user's model and the result. The methods themselves are not here.

    minimize, optimizer   the two main ways in; `set_up` prepares a run for both
    optuna_sampler        a third, for a study of Optuna's
    result, plot          what comes out
    methods               the contract that a method meets, and the methods by name

The rest is in four rooms. Each may import only from the rooms above it:

    inputs/     turning what the user gives, and what the model returns, into plain arrays
    engine/     the search, with no files and no processes
    storage/    the checkpoint and the log
    workers/    calling the model, here or on workers

docs/development.md follows one evaluation through them.
"""
