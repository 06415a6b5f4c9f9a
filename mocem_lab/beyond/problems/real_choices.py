"""Design problems with a choice whose options differ in kind, and have different best settings.

The formulas are simplified from textbooks, and the prices are made up. Each model takes the values
of one design, with the option first. None played a part in the design of the mixture.
"""

from typing import Any

import numpy as np

from mocem_opt.inputs.declarations import Choice
from mocem_opt.inputs.problem import Problem

# Density (kg/m3), stiffness (GPa), strength (MPa), and price per kg.
MATERIALS = {
    "steel": (7850, 210, 350, 1.0),
    "cast iron": (7200, 100, 150, 1.2),
    "aluminium": (2700, 70, 240, 4.0),
    "magnesium": (1780, 45, 190, 9.0),
    "titanium": (4500, 110, 830, 35.0),
    "carbon fibre": (1600, 120, 600, 30.0),
}
# The coefficient of heat transfer (W/m2/K), the gap (mm) below which fins choke, and a price.
COOLANTS = {"still air": (8, 7.0, 0), "fan": (40, 2.0, 6), "oil": (150, 4.0, 25)}
COOLANTS |= {"blower": (90, 1.2, 15), "water": (900, 0.6, 45)}
# Price per kW of power, price and kg of CO2 per kWh bought, and the source's temperature, if any.
HEATERS = {
    "gas": (300, 0.08, 0.22, None),
    "oil": (400, 0.11, 0.29, None),
    "pellets": (3500, 0.10, 0.04, None),
    "electric": (50, 0.30, 0.30, None),
    "air pump": (1400, 0.30, 0.30, 0),
    "ground pump": (2400, 0.30, 0.30, 9),
}


def box_beam(x: Any) -> Any:
    """Return the mass and the cost of a tapered box beam of 2 m, with 5 kN at its free end."""
    density, stiffness, strength, price = MATERIALS[x[0]]
    height, width, web, flange, taper = x[1:]  # in mm, and the tip's share of the root's height
    mean_height = height * (1 + taper) / 2
    mass = 4e-6 * density * (mean_height * web + width * flange)
    inertia = web * height**3 / 6 + width * flange * height**2 / 2
    stress = 1e7 * height / 2 / inertia
    deflection = 4e10 / (3 * stiffness * inertia * taper**0.6)
    buckling = 1e3 * stiffness * min(3.6 * (flange / width) ** 2, 21 * (web / height) ** 2)
    cost = price * mass + 0.02 * (mean_height + width) + 4 / web + 4 / flange
    return (mass, cost), (1.5 * stress / strength - 1, deflection / 15 - 1, stress / buckling - 0.5)


def heat_sink(x: Any) -> Any:
    """Return the rise in temperature at 100 W, on a log scale, and the cost of a finned sink."""
    transfer, choking_gap, price = COOLANTS[x[0]]
    gap, thickness, height, base, side = np.array(x[1:]) / 1000
    fins = side / (gap + thickness)
    transfer /= 1 + (choking_gap / 1000 / gap) ** 3
    slenderness = height * np.sqrt(2 * transfer / (200 * thickness))
    area = side * (2 * fins * height * np.tanh(slenderness) / slenderness + side)
    spreading = np.log(side / 0.02) / (2 * np.pi * 200 * base) + base / (200 * 0.02 * side)
    mass = 2700 * side * (side * base + fins * thickness * height)
    cost = price + 20 * mass + 0.002 * fins * height / thickness
    return np.log10(100 * (1 / (transfer * area) + spreading)), cost


def house(x: Any) -> Any:
    """Return the yearly cost and the yearly CO2 of heating a house."""
    price_per_kw, price, carbon, source = HEATERS[x[0]]
    wall, roof, windows, recovery, flow = x[1:]  # m, m, W/m2/K, a share, and degrees Celsius
    loss = 150 / (0.6 + wall / 0.035) + 100 / (0.5 + roof / 0.04) + 30 * windows
    loss += 120 * (1 - recovery)
    efficiency = 1.05 - 0.002 * flow if source is None else 0.45 * (flow + 273) / (flow - source)
    bought, power = 70 * loss / efficiency, 0.03 * loss
    built = 30_000 * wall + 12_000 * roof + 9_000 / windows + 1_500 * recovery / (1 - recovery)
    built += power * (price_per_kw + 300 * (50 / (flow - 20)) ** 1.3)
    return 0.06 * built + price * bought, carbon * bought + 0.012 * built


# Each model, with its options and the ranges of its other variables.
MODELS: dict[str, Any] = {
    "box_beam": (box_beam, MATERIALS, [(80, 400), (20, 150), (0.8, 8), (1, 12), (0.2, 1)]),
    "heat_sink": (heat_sink, COOLANTS, [(0.5, 15), (0.3, 3), (5, 60), (2, 20), (40, 150)]),
    "house": (house, HEATERS, [(0, 0.4), (0, 0.5), (0.6, 2.8), (0, 0.9), (28, 70)]),
}


def options(name: str) -> list[str]:
    """Return the options of a problem's choice."""
    return list(MODELS[name][1])


def build(name: str, only: list[str] | None = None) -> Problem:
    """Return a vectorized problem, with all its options or `only` some."""
    model, _, ranges = MODELS[name]
    constrained = model is box_beam

    def on_a_batch(batch: Any) -> Any:
        rows = [model(x) for x in batch]
        return tuple(map(np.array, zip(*rows, strict=True))) if constrained else np.array(rows)

    return Problem(
        on_a_batch,
        [Choice(only or options(name)), *ranges],
        vectorized=True,
        returns_constraints=constrained,
        objective_names=["f1", "f2"],
    )
