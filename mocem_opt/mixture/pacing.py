"""How a run changes as it goes on: its samples and its elite grow, and its screening fades.

All of these follow the evaluations that have been spent. The budget shapes only the end of a run,
so until its second start, a long run does about what a short run would have.
"""

from mocem_opt.mixture.state import State

SHORTEST_HORIZON = 200  # evaluations
SAMPLES_PER_HORIZON = 50
LARGEST_SAMPLE = 200
FIRST_ELITE = 12  # a small elite advances fast, and a large one covers the front: so it grows
CANDIDATES = 900  # for each screened sample at the start of a run
SCREENING_HORIZON = 25_000  # their number falls evenly towards 0 here; 1 a point comes sooner


def spent(state: State) -> int:
    """Return how many evaluated points the run has learned from, the known ones included."""
    return state.known + state.evaluations


def horizon(state: State) -> int:
    """Return the length of run to plan for: three times what is spent, but within the budget."""
    return min(max(3 * spent(state), SHORTEST_HORIZON), state.known + state.budget)


def progress(state: State) -> float:
    """Return the share of the horizon that is spent. It stays at a third for most of a long run."""
    return min(spent(state) / horizon(state), 1)


def population(state: State, pending: int = 0) -> int:
    """Return the number of points in a sample: the user's choice, or else the usual number.

    With many points `pending` it is larger, since a few more results would change little then.
    """
    for_many_workers = min(pending // 4, LARGEST_SAMPLE)
    return state.settings.population or max(usual_population(state), for_many_workers)


def usual_population(state: State) -> int:
    """Return the number of points in a sample, if the user has not chosen it.

    Small samples let the surrogate model be refitted often. Without screening there is no model,
    so the samples are six times as large, from 20 to 250, which saves time.
    """
    planned, smallest, largest = horizon(state), 2, LARGEST_SAMPLE
    if state.settings.screening is False:
        planned, smallest, largest = 6 * planned, 20, 250
    size = min(planned, state.budget) // SAMPLES_PER_HORIZON
    return min(max(size, smallest), largest)


def elite_size(state: State) -> int:
    """Return the elite's size at this stage of the run.

    With samples of under 100 points it stays smaller, because they could not renew it.
    """
    last = state.settings.elite_size * min(1, population(state) / 100) ** 0.5
    first = min(FIRST_ELITE, state.settings.elite_size)
    return int(first + max(last - first, 0) * progress(state))


def candidates_per_point(state: State) -> int:
    """Return how many candidates are drawn for each point that is evaluated. 1 is no screening.

    Late in a run the front is finer than the model's error, so screening gains little and is left
    to fade, unless the user has set `screening=True`. A short run never gets that far, however
    many points are known.
    """
    if state.settings.screening is False:
        return 1
    faded = 0 if state.settings.screening else min(spent(state), state.budget) / SCREENING_HORIZON
    return max(round(CANDIDATES * (1 - faded) / usual_population(state)), 1)


def initial_design(state: State) -> int:
    """Return how many points from all over the box a first surrogate model should be fitted to.

    That is 2D + 2, from 20 to 100. A small budget cannot spare more than a sixth of itself.
    """
    return min(max(2 * len(state.bounds) + 2, 20), 100, max(state.budget // 6, 6))


def design_for_equalities(state: State) -> int:
    """Return the size of a first sample that can show which equalities are linear.

    A plane needs some more points than there are variables, and they must come in one sample.
    """
    return min(max(2 * len(state.bounds) + 2, 20), LARGEST_SAMPLE, max(state.budget // 3, 6))
