import importlib
import sys
import time
import warnings

import numpy as np
import pytest

from mocem import minimize

from helpers import cluster
from models import SQUARE, assert_same, corner, noisy_corner, seeded

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("error::UserWarning")]
PLANT = """
import configparser, functools, logging, os, random, threading, time, types
import numpy as np
import plant_settings

K, STARTED, LOG, CALLS = 1, time.time(), logging.getLogger("plant"), []
PRICES, TABLE, OPTIONS = {"steel": [1.0]}, np.ones(3), types.SimpleNamespace(scale=1)
np.random.seed(0), random.seed(0)
RNG = np.random.default_rng(0)

def scale():
    return K * PRICES["steel"][0] * TABLE[0] * OPTIONS.scale * plant_settings.FACTOR

def model(x):
    LOG.debug("called")
    return [x[0], scale() * (1 - x[0] + x[1])]

class Plant:
    factor = 1
    def __call__(self, x):
        return [x[0], self.factor * scale() * (1 - x[0] + x[1])]

def late(x):
    import plant_extras
    return [x[0], plant_extras.SCALE * (1 - x[0] + x[1])]

class Touchy(dict):
    __slots__ = ()
    func = __reduce_ex__ = property(lambda self: 1 / 0)

STEPS, SHIFT = {"scale": np.vectorize(scale)}, functools.partial(np.add, 0)
ODD, COUNT = [Touchy(), os.environ, threading.Lock(), configparser.ConfigParser()], 0

def roundabout(x):
    global COUNT
    COUNT += len(ODD)
    return [x[0], SHIFT(STEPS["scale"]() * (1 - x[0] + x[1]))]

def counting(x):
    CALLS.append(x)
    return model(x)

def own(x): return time.sleep(0.01) or x + RNG.normal()
def legacy(x): return time.sleep(0.01) or x + np.random.normal()
def standard(x): return time.sleep(0.01) or x + random.random()
"""


@pytest.fixture
def plant(tmp_path, monkeypatch):
    """A user's module, which reads another."""
    (tmp_path / "plant.py").write_text(PLANT)
    (tmp_path / "plant_settings.py").write_text("FACTOR = 1")
    monkeypatch.syspath_prepend(tmp_path)
    yield importlib.import_module("plant")
    del sys.modules["plant"], sys.modules["plant_settings"]


def on_workers(model, **options):
    return minimize(model, SQUARE, **{"workers": 2} | seeded(20) | options)


@pytest.mark.parametrize("name", ["plant", "plant_settings"])
def test_after_a_reload_the_workers_have_the_new_model(name, plant, tmp_path):
    before, path = on_workers(plant.model), tmp_path / f"{name}.py"
    path.write_text(path.read_text().replace("K * ", "50 * K * ").replace("R = 1", "R = 50"))
    importlib.reload(sys.modules[name])
    after = on_workers(plant.model)
    assert_same(after, on_workers(plant.model, workers=1))
    assert after.f.max() > 10 * before.f.max()


def test_a_module_that_is_as_it_was_imported_gets_no_warning(plant):
    plant.roundabout([0, 0])
    for model in plant.model, plant.Plant(), plant.roundabout, plant.counting, plant.counting:
        assert_same(on_workers(model), on_workers(corner, workers=1))
    plant.K = 5000  # a function that is sent whole brings its own globals along
    sent = eval("lambda x: [x[0], K * (1 - x[0] + x[1])]", vars(plant))
    assert_same(on_workers(sent), on_workers(sent, workers=1))


@pytest.mark.parametrize(
    "change, named",
    [
        ("K = 5000", "plant.K"),
        ("PRICES['steel'][0] = 2", "plant.PRICES"),
        ("TABLE[0] = 2", "plant.TABLE"),
        ("OPTIONS.scale = 2", "plant.OPTIONS"),
        ("plant_settings.FACTOR = 2", "plant_settings.FACTOR"),
        ("def scale(): return 2", "plant.scale"),
        ("Plant.factor = 2", "plant.Plant"),
    ],
)
def test_a_value_that_the_program_has_set_in_a_module_is_named(change, named, plant):
    exec(change, vars(plant))
    with pytest.warns(UserWarning, match=f"the model reads {named}, and the workers") as caught:
        on_workers(plant.Plant())
    assert len(caught) == 1


@pytest.mark.parametrize("change", ["K = 5000", "SHIFT = functools.partial(np.add, 1)"])
def test_such_a_value_is_found_within_other_objects(change, plant):
    exec(change, vars(plant))
    with pytest.warns(UserWarning, match=f"the model reads plant.{change.split()[0]}, and"):
        on_workers(plant.roundabout)


def test_an_edit_reaches_a_module_that_only_the_workers_have_imported(plant, tmp_path):
    for scale in 1, 5000:
        (tmp_path / "plant_extras.py").write_text(f"SCALE = {scale}")
        assert scale / 2 < on_workers(plant.late).f.max() <= 2 * scale


def test_such_a_value_is_named_also_with_a_timeout_through_a_lambda_and_on_dask(plant):
    plant.K = 5000
    with pytest.warns(UserWarning, match="plant.K"):
        on_workers(lambda x: plant.model(x), workers=1, timeout=60)
    with cluster(), pytest.warns(UserWarning, match="plant.K"):
        on_workers(plant.model)


@pytest.mark.parametrize("name", ["own", "legacy", "standard", "closure"])
def test_workers_that_repeat_each_others_noise_point_to_replications(name, plant):
    def closure(x):
        time.sleep(0.01)
        return x + rng.normal()

    rng = np.random.default_rng()
    with pytest.warns(UserWarning, match="repeat any noise.*replications"):
        on_workers(getattr(plant, name, closure), max_evaluations=200, screening=False)


def test_noise_that_does_not_repeat_gets_no_warning():
    unused = np.random.default_rng(0)
    with warnings.catch_warnings(record=True, action="always") as caught:
        on_workers(lambda x: unused and corner(x), max_evaluations=60)
        on_workers(lambda x: x + np.random.default_rng().normal(), max_evaluations=60)
        on_workers(noisy_corner, replications=2, max_evaluations=60)
    assert not caught
