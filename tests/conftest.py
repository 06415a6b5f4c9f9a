import matplotlib
import matplotlib.pyplot as plt
import nbval.kernel
import pytest
from hypothesis import settings
from jupyter_client import KernelManager
from playwright.sync_api import sync_playwright

from mocem_lab.report import contents, kernels
from mocem_opt.methods import METHODS

from helpers import BROWSER

matplotlib.use("Agg")
settings.register_profile(
    "seeded", derandomize=True, max_examples=150, deadline=None, database=None
)
settings.load_profile("seeded")
# nbval's kernels start beside those of other tests, so they too keep out of the race for ports.
nbval.kernel.KernelManager = lambda **options: KernelManager(**kernels.connection(), **options)


@pytest.fixture(params=list(METHODS))
def method(request):
    return request.param


@pytest.fixture(params=["mixture", "constraint", "enhanced"])
def constrained_method(request):
    return request.param


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.fixture
def page():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=BROWSER)
        yield browser.new_context(offline=True, viewport={"width": 1280, "height": 800}).new_page()
        browser.close()


@pytest.fixture
def notebooks(tmp_path, monkeypatch):
    """Puts one-cell notebooks in the place of the real ones."""
    monkeypatch.setattr(contents, "NOTEBOOKS", tmp_path)

    header = '# %% tags=["parameters"]\nruns = seed = workers = scheduler = out = None\n\n# %%\n'

    def write(**cells):
        for number, (name, code) in enumerate(cells.items(), 1):
            (tmp_path / f"0{number}_{name}.py").write_text(header + code + "\n")

    return write
