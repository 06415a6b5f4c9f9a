"""Design problems from the engineering literature. docs/bibliography.md gives the sources.

Each takes a batch and returns its objectives, and if it has constraints, values that must be <= 0.
A model rounds its own whole numbers, so that every solver meets the same problem.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from mocem.benchmarks.formulas import columns
from mocem.points import Matrix
from mocem_opt.inputs.problem import Problem

Constrained = tuple[Matrix, Matrix]


def cantilever(x: Matrix) -> Constrained:
    """A round steel bar with 1 kN at its end: mass (kg) and deflection (mm)."""
    diameter, length = x.T / 1000
    mass = 7800 * np.pi * diameter**2 / 4 * length
    deflection = 64e6 * length**3 / (3 * 207e9 * np.pi * diameter**4)
    stress = 32e3 * length / (np.pi * diameter**3)
    return columns(mass, deflection), columns(stress - 300e6, deflection - 5)


def clutch_brake(x: Matrix) -> Constrained:
    """Mass (kg) and stopping time (s) of a brake with several discs, at 250 turns a minute."""
    inner, outer, thickness, force, surfaces = *x.T[:4], x[:, 4].round()
    area, angular_speed = np.pi * (outer**2 - inner**2), 250 * np.pi / 30
    radius = 2 / 3 * (outer**3 - inner**3) / (outer**2 - inner**2) / 1000  # of the friction, in m
    torque = 0.5 * force * surfaces * radius
    mass, time = 7.8e-6 * area * thickness * (surfaces + 1), 55 * angular_speed / (torque + 3)
    sizes = 20 + inner - outer, (surfaces + 1) * (thickness + 0.5) - 30
    return columns(mass, time), columns(*sizes, force / area - 1, 60 - torque, time - 15)


def coil_spring(x: Matrix) -> Constrained:
    """Volume of wire, and shear stress under 1,000 lb. Here the wire may have any gauge."""
    turns, coil, wire = x[:, 0].round(), x[:, 1], x[:, 2]
    index, stiffness = coil / wire, 11.5e6 * wire**4 / (8 * turns * coil**3)
    curvature = (4 * index - 1) / (4 * index - 4) + 0.615 / index
    stress = 8000 * curvature * coil / (np.pi * wire**3)
    volume, length = np.pi**2 / 4 * coil * wire**2 * (turns + 2), 1.05 * (turns + 2) * wire
    sizes = 1000 / stiffness + length - 14, coil + wire - 3, 3 - index, volume - 30
    travel = 300 / stiffness - 6, 1.25 - 700 / stiffness
    return columns(volume, stress), columns(stress - 189_000, *sizes, *travel)


def concrete_beam(x: Matrix) -> Constrained:
    """The cost of a reinforced beam, and the bending moment that it bears, negated."""
    steel, width, depth = x.T
    moment = steel * depth - 7.735 * steel**2 / width
    cost = 29.4 * steel + 0.6 * width * depth
    return columns(cost, -moment), columns(180 - moment, depth / width - 4)


def crashworthiness(x: Matrix) -> Matrix:
    """Five sheets in a car's front: mass, deceleration in a crash, and intrusion at the feet."""
    a, b, c, d, e = x.T
    mass = 1640.2823 + x @ [2.3573285, 2.3220035, 4.5688768, 7.7213633, 4.4559504]
    shock = 6.5856 + a * (1.15 - 0.1106 * a - 0.3695 * d + 0.0861 * e) + c * (0.9738 - 0.3437 * c)
    shock += b * (0.3628 * d - 1.0427) + d * (0.8364 + 0.1764 * d)
    intrusion = 0.0181 * a + b * (0.1024 - 0.0073 * a - 0.0241 * b + 0.024 * c - 0.0118 * d)
    intrusion += c * (0.0421 - 0.0204 * d - 0.008 * e) + 0.0109 * d**2 - 0.0551
    return columns(mass, shock, intrusion)


def disc_brake(x: Matrix) -> Constrained:
    """Mass and stopping time."""
    inner, outer, force, surfaces = *x.T[:3], x[:, 3].round()
    squares, cubes = outer**2 - inner**2, outer**3 - inner**3
    mass, time = 4.9e-5 * squares * (surfaces - 1), 9.82e6 * squares / (force * surfaces * cubes)
    pressure, heat = force / (3.14 * squares), 2.22e-3 * force * cubes / squares**2
    torque = 2.66e-2 * force * surfaces * cubes / squares
    return columns(mass, time), columns(20 + inner - outer, pressure - 0.4, heat - 1, 900 - torque)


def dispatch(x: Matrix) -> Constrained:
    """Six generators meet a demand, the last with what is left: cost and emission per hour."""
    power = np.column_stack([x, 2.834 - x.sum(axis=1)])
    cost = 80 + power @ [200, 150, 180, 100, 180, 150] + power**2 @ [100, 120, 40, 60, 40, 100]
    emission = 26.607 - power @ [5.554, 6.047, 5.094, 3.550, 5.094, 5.555]
    emission = (emission + power**2 @ [6.490, 5.638, 4.586, 3.380, 4.586, 5.151]) / 100
    emission += np.exp(power * [2.857, 3.333, 8, 2, 8, 6.667]) @ [
        2e-4,
        5e-4,
        1e-6,
        2e-3,
        1e-6,
        1e-5,
    ]
    return columns(cost, emission), columns(0.05 - power[:, 5], power[:, 5] - 0.6)


def four_bar_truss(x: Matrix) -> Matrix:
    """Volume and the displacement of a joint, from the bars' areas."""
    volume = 200 * (2 * x[:, 0] + np.sqrt(2) * x[:, 1] + np.sqrt(x[:, 2]) + x[:, 3])
    return columns(volume, 0.02 * (1 / x) @ [1, np.sqrt(2), -np.sqrt(2), 1])


def gear_train(x: Matrix) -> Constrained:
    """The error in the ratio of four wheels, and the teeth of the largest."""
    teeth = x.round()
    error = np.abs(6.931 - teeth[:, 2:].prod(axis=1) / teeth[:, :2].prod(axis=1))
    return columns(error, teeth.max(axis=1)), columns(error - 6.931 / 2)


def hatch_cover(x: Matrix) -> Constrained:
    """Weight, and the deflection, which the source only limits."""
    flange, height = x.T
    bending, deflection = 4500 / (flange * height), 562 / (700 * flange * height**2)
    limits = bending - 700, 1800 / height - 450, deflection - 1.5, bending - 7000 * flange**2
    return columns(flange + 120 * height, deflection), columns(*limits)


def i_beam(x: Matrix) -> Constrained:
    """The area of its section, and its deflection."""
    height, width, web, flange = x.T
    inside = height - 2 * flange
    strong = web * inside**3 + 2 * width * flange * (4 * flange**2 + 3 * height * inside)
    stress = 180_000 * height / strong + 15_000 * width / (inside * web**3 + 2 * flange * width**3)
    return columns(2 * width * flange + web * inside, 60_000 / strong), columns(stress - 16)


def pressure_vessel(x: Matrix) -> Constrained:
    """Cost, and the volume, negated. Plates come in sixteenths of an inch."""
    (shell, head), (radius, length) = x.T[:2].round() / 16, x.T[2:]
    cost = shell * (0.6224 * radius * length + 3.1661 * shell * length + 19.84 * shell * radius)
    volume = np.pi * radius**2 * (length + 4 / 3 * radius)
    walls = columns(0.0193 * radius - shell, 0.00954 * radius - head)
    return columns(cost + 1.7781 * head * radius**2, -volume), walls


def rocket_injector(x: Matrix) -> Matrix:
    """The heat of its face, the length of the flame, and the heat of its tip, all scaled."""
    a, h, o, t = x.T  # flow angle, hydrogen area, oxygen area, tip thickness
    face = (
        0.692 + x @ [0.477, -0.687, -0.08, -0.065] + a * (x @ [-0.167, -0.0129, -0.0634, -0.0521])
    )
    face += h * (0.0796 * h - 0.0257 * o + 0.00156 * t) + o * (0.0877 * o + 0.00198 * t)
    flame = 0.153 + x @ [-0.322, 0.396, 0.424, 0.0226] + a * (x @ [0.175, 0.0185, -0.251, 0.0134])
    flame += h * (0.179 * o - 0.0701 * h + 0.0296 * t) + o * (0.015 * o + 0.0752 * t)
    tip = 0.37 + x @ [-0.205, 0.0307, 0.108, 1.019] + a * (x @ [-0.135, 0.0141, 0.208, 0.353])
    tip += h * (0.0998 * h - 0.0301 * o) - o * (0.226 * o + 0.0497 * t) - (0.423 + 0.184 * a) * t**2
    tip += a * h * (0.202 * a - 0.342 * h) - 0.245 * h**2 * o + 0.281 * o * (o * h - a * a - a * h)
    return columns(face + 0.0184 * t**2, flame + 0.0192 * t**2, tip)


def ship(x: Matrix) -> Constrained:
    """A bulk carrier: cost per tonne carried, its own weight, and its yearly cargo, negated."""
    length, beam, depth, draught, knots, block = x.T
    displacement = 1.025 * length * beam * draught * block
    froude = 0.5144 * knots / np.sqrt(9.8065 * length)
    hull = np.polyval([4977.06, -8105.61, 4456.51], block)
    hull += np.polyval([-10847.2, 12817, -6960.32], block) * froude
    power = displacement ** (2 / 3) * knots**3 / hull
    steel = 0.034 * length**1.7 * beam**0.7 * depth**0.4 * block**0.5
    outfit = length**0.8 * beam**0.6 * depth**0.3 * block**0.1
    weight = steel + outfit + 0.17 * power**0.9
    load, days, fuel = displacement - weight, 5000 / (24 * knots), 0.00456 * power + 0.2
    cargo = load - fuel * (days + 5) - 2 * np.sqrt(load)
    trips = 350 / (days + cargo / 4000 + 1)
    cost = 0.26 * (2000 * steel**0.85 + 3500 * outfit + 2400 * power**0.8) + 40_000 * load**0.3
    cost += (105 * fuel * days + 6.3 * load**0.8) * trips
    righting = 0.53 * draught + (0.085 * block - 0.002) * beam**2 / (draught * block)
    shape = 6 - length / beam, length / depth - 15, length / draught - 19, froude - 0.32
    afloat = draught - 0.45 * load**0.31, draught - 0.7 * depth - 0.7, 3000 - load, load - 500_000
    limits = columns(*shape, *afloat, 1 + 0.52 * depth + 0.07 * beam - righting)
    return columns(cost / (cargo * trips), weight, -cargo * trips), limits


def speed_reducer(x: Matrix) -> Constrained:
    """A gearbox's volume, and the stress in the first of its two shafts."""
    face, module, teeth, spans, shafts = *x.T[:2], x[:, 2].round(), x.T[3:5], x.T[5:]
    pinion = module * teeth
    volume = 0.7854 * face * module**2 * np.polyval([10 / 3, 14.933, -43.0934], teeth)
    volume += (shafts**2 * (7.477 * shafts + 0.7854 * spans - 1.508 * face)).sum(axis=0)
    stress = np.sqrt((745 * spans / pinion) ** 2 + [[1.69e7], [1.575e8]]) / (0.1 * shafts**3)
    gears = 27 - face * module * pinion, 397.5 - face * pinion**2, pinion - 40
    sizes = face / module - 12, 5 - face / module, *(shafts * [[1.5], [1.1]] + 1.9 - spans)
    loads = *(1.93 * spans**3 - pinion * shafts**4), *(stress - [[1300], [1100]])
    return columns(volume, stress[0]), columns(*gears, *sizes, *loads)


def ten_bar_truss(x: Matrix) -> Constrained:
    """Weight and largest displacement, by the stiffness method. Joints 4 and 5 are in the wall."""
    joints = 360 * np.array([[2, 1], [2, 0], [1, 1], [1, 0], [0, 1], [0, 0]])
    starts, ends = [4, 2, 5, 3, 2, 0, 4, 5, 2, 3], [2, 0, 3, 1, 3, 1, 3, 2, 1, 0]
    joined = np.eye(6)[ends] - np.eye(6)[starts]
    lengths = np.linalg.norm(bars := joined @ joints, axis=1, keepdims=True)
    stretch = (joined[:, :4, None] * (bars / lengths)[:, None]).reshape(10, 8)  # per displacement
    stiffness = stretch.T @ (1e4 * x[:, :, None] * stretch / lengths)
    moved = np.linalg.solve(stiffness, [0, 0, 0, -100, 0, 0, 0, -100])
    stress = 1e4 * moved @ (stretch / lengths).T
    return columns(0.1 * x @ lengths[:, 0], np.abs(moved).max(axis=1)), np.abs(stress) - 25


_BOUNDS: dict[Callable[[Matrix], Any], list[tuple[float, float]]] = {
    cantilever: [(10, 50), (200, 1000)],
    clutch_brake: [(60, 80), (90, 110), (1, 3), (600, 1000), (2, 10)],
    coil_spring: [(1, 70), (0.6, 3), (0.2, 0.5)],
    concrete_beam: [(0.2, 15), (1, 20), (1, 40)],
    crashworthiness: [(1, 3)] * 5,
    disc_brake: [(55, 80), (75, 110), (1000, 3000), (2, 20)],
    dispatch: [(0.05, most) for most in (0.5, 0.6, 1, 1.2, 1)],
    four_bar_truss: [(1, 3), (2**0.5, 3), (2**0.5, 3), (1, 3)],
    gear_train: [(12, 60)] * 4,
    hatch_cover: [(0.5, 4), (0.5, 50)],
    i_beam: [(10, 80), (10, 50), (0.9, 5), (0.9, 5)],
    pressure_vessel: [(1, 100), (1, 100), (10, 200), (10, 240)],
    rocket_injector: [(0, 1)] * 4,
    ship: [(150, 274.32), (20, 32.31), (13, 25), (10, 11.71), (14, 18), (0.63, 0.75)],
    speed_reducer: [(2.6, 3.6), (0.7, 0.8), (17, 28), (7.3, 8.3), (7.3, 8.3), (2.9, 3.9), (5, 5.5)],
    ten_bar_truss: [(0.1, 35)] * 10,
}
NAMES = tuple(model.__name__ for model in _BOUNDS)


def get(name: str) -> Problem:
    model, bounds = list(_BOUNDS.items())[NAMES.index(name)]
    returned = model(np.mean(bounds, axis=1)[None])
    constrained = isinstance(returned, tuple)
    names = [f"f{i + 1}" for i in range((returned[0] if constrained else returned).shape[1])]
    return Problem(
        model, bounds, vectorized=True, returns_constraints=constrained, objective_names=names
    )
