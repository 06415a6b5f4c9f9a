import importlib
import subprocess
import sys

import pytest

from mocem import released


@pytest.mark.parametrize("old", released.MODULES)
def test_an_old_module_is_the_very_module_that_has_the_new_name(old):
    new = importlib.import_module(released.present_name(old))
    assert importlib.import_module(old) is new and new.__spec__.name == new.__name__ != old


@pytest.mark.parametrize(
    "code",
    [
        "import mocem.study.runs.plans as old, mocem_lab.runs.plans as new; assert old is new",
        "import mocem_lab.evidence.tables; from mocem.study.runs import plans; plans.LAYOUTS",
        "from mocem.study import figures, tables; figures.RED, tables.save",
        "from mocem.teaching import step_pictures; step_pictures.snapshots",
        "from mocem.teaching.display import explore; from mocem.problem import violation_of",
        "import mocem; assert mocem.optimize.__name__ == 'mocem_opt'; mocem.mixture",
    ],
)
def test_an_old_name_is_found_whatever_was_imported_before(code):
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_name_that_never_was_is_not_found():
    from mocem.study.runs import plans

    assert not hasattr(plans, "nothing")
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("mocem.study.nothing")
