"""The paper's four methods by name. The experiments get their searches from here."""

from collections.abc import Callable
from functools import partial
from typing import Any

from mocem import arguments
from mocem.paper import loop
from mocem.paper.moo_cem import Front, best_with_penalty, enhanced_moo_cem, moo_cem
from mocem.paper.settings import VARIANTS, changed

# (evaluate, bounds, budget, rng) -> the front as (x, f), like `enhanced_moo_cem`
Search = Callable[..., Front]

AS_ADOPTED: dict[str, Search] = {
    "original": moo_cem,
    "beta": partial(moo_cem, sampler="beta"),
    "constraint": partial(moo_cem, sampler="beta", best=best_with_penalty),
    "enhanced": enhanced_moo_cem,
}


def variant(name: str, **settings: Any) -> Search:
    """Return one of the four methods as a function that is called like `enhanced_moo_cem`.

    With the adopted settings, it is a function of `moo_cem.py`. With others, such as
    `variant("beta", shuffle=True)`, the loop in `loop.py` runs the same steps.
    """
    chosen = changed(VARIANTS[arguments.choice("method", name, VARIANTS)], settings)
    if chosen == VARIANTS[name]:
        return AS_ADOPTED[name]
    return partial(loop.run, method_name=name, settings=chosen)
