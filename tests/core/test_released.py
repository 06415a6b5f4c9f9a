import importlib

import pytest

from mocem import released


@pytest.mark.parametrize("old", released.OLD_NAMES)
def test_an_old_name_is_found(old):
    module, _, name = old.rpartition(".")
    assert getattr(importlib.import_module(module), name) is not None


def test_an_old_module_has_the_names_of_the_new_one_and_no_others():
    from mocem.study import tables as old
    from mocem.study.evidence import tables as new

    assert old.save is new.save and not hasattr(old, "nothing")
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("mocem.study.nothing")
