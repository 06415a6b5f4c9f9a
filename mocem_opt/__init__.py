"""An optimiser for your own problems. Users reach it as `mocem.minimize` and `mocem.Optimizer`.

    minimize, optimizer   the two main entry points; `set_up` prepares a run for both
    optuna_sampler        a third, for a study of Optuna's
    result, plot          what comes out
    methods               the contract that a method meets, and the methods by name

The rest is in five subpackages. docs/optimiser/development.md lists them in the order of their
imports, and follows one evaluation through them.
"""
