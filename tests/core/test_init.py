import subprocess
import sys

import mocem


def loaded_by(code):
    command = [sys.executable, "-c", f"{code}; import sys; print(*sys.modules)"]
    return set(subprocess.run(command, capture_output=True, text=True, check=True).stdout.split())


def test_the_optimiser_loads_no_heavy_library():
    heavy = {"matplotlib", "IPython", "pandas", "joblib", "scipy"}
    assert not heavy & loaded_by("from mocem import *")


def test_the_paper_loads_alone():
    ours = {name.split(".")[1] for name in loaded_by("import mocem.paper") if name[:6] == "mocem."}
    assert ours == {"arguments", "paper", "points", "released"}


def test_the_public_names_are_listed_though_they_load_late():
    assert set(mocem.__all__) <= set(dir(mocem)) and not hasattr(mocem, "minimise")


def test_the_paper_and_its_problems_load_neither_of_the_other_packages():
    code = "import mocem; mocem.paper; mocem.benchmarks.get('MOP-C4').evaluate([[1, 2]])"
    assert not {"mocem_lab", "mocem_opt"} & loaded_by(code)
