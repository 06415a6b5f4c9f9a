"""What goes beyond the paper, in notebooks 6 to 8: the mixture, its rivals, and more problems.

    problems/      the suite, the held-out problems, and their known fronts
    peers          other people's optimisers
    solvers        how an experiment with the mixture or a peer is run
    plans          which experiments each study makes
    comparison     scoring solvers by the hypervolume that they miss
    hard_cases, options_found, coco, in_optuna, busy_workers, speed      one study each
    studies        regenerating the stored results of all these
    charts, pictures, line      what the three notebooks draw and compute

No other part of `mocem_lab` imports `mocem_opt`.
"""
