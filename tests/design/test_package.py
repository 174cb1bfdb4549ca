import subprocess
import sys
from importlib import import_module

import pytest

import design


@pytest.mark.parametrize("family", ["sequential", "programme", "bda", "safer"])
def test_every_public_name_of_a_family_is_offered(family):
    module = import_module(f"design.{family}")
    assert sorted(design._FAMILIES[family]) == sorted(module.__all__)
    for name in module.__all__:
        assert name in dir(design)
        assert getattr(design, name) is getattr(module, name)


def test_importing_and_listing_load_nothing_heavy():
    script = "import sys, design; dir(design); print(sorted({'numpy', 'pandas', 'scipy'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"


def test_an_unknown_name_is_an_attribute_error():
    assert not hasattr(design, "optimal_nothing")
