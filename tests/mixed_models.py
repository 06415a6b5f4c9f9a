"""A model with declared variables. It is apart from `models`, which old releases also import."""

import numpy as np

from mocem import Choice, Integer, Real

MIXED = {
    "rate": Real(1e-5, 1e5, log=True),
    "heat": Real(0, 1, step=0.1),
    "layers": Integer(2, 10, step=2),
    "solvent": Choice(["water", "NA", "=x", "Größe"]),
}


def reaction(x):
    """A model of MIXED, for one point. Its front has a rate of 0.001, 4 layers and "NA"."""
    rate, heat, layers, solvent = x
    loss = (np.log10(rate) + 3) ** 2 / 10 + abs(layers - 4) / 10 + 0.2 * (solvent != "NA")
    return heat + loss, 1 - heat + loss


def suggested_reaction(trial):
    """The same as the objective of a study in Optuna."""
    rate = trial.suggest_float("rate", 1e-5, 1e5, log=True)
    heat = trial.suggest_float("heat", 0, 1, step=0.1)
    layers = trial.suggest_int("layers", 2, 10, step=2)
    solvent = trial.suggest_categorical("solvent", MIXED["solvent"].options)
    return reaction([rate, heat, layers, solvent])
