import tomllib
from pathlib import Path

import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def read(name):
    return (ROOT / name).read_text(encoding="utf-8")


def test_the_conda_environment_agrees_with_pyproject():
    *conda, pip = yaml.safe_load(read("environment.yml"))["dependencies"]
    python = "python" + PROJECT["requires-python"]
    assert sorted(conda + pip["pip"]) == sorted([python, "pip", "-e .", *PROJECT["dependencies"]])


def test_every_dependency_is_pinned_by_name_and_version():
    lines = [line for line in read("requirements.txt").splitlines() if not line.startswith("#")]
    pins = {canonicalize_name(name): pin for name, pin in (line.split("==") for line in lines)}
    for wanted in map(
        Requirement, sum(PROJECT["optional-dependencies"].values(), PROJECT["dependencies"])
    ):
        assert pins[canonicalize_name(wanted.name)] in wanted.specifier
