import subprocess
import sys

import pytest

import pysymmeasure as psm


def test_import_loads_no_heavy_library():
    code = "import sys, pysymmeasure; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"scipy.stats", "matplotlib", "rpy2", "jinja2", "tqdm", "openpyxl"} & set(loaded)


def test_the_data_sets_are_labelled_and_credited():
    sizes = {name: psm.datasets.load(name).n for name in psm.datasets.names()}
    assert len(sizes) == 13
    assert (sizes["insomnia_active"], sizes["mobility_britain"]) == (119, 3500)
    table = psm.datasets.load("insomnia_active")
    assert table.levels[1] == ("<20", "20-30", "30-60", ">60")
    assert "Agresti" in table.source
    with pytest.raises(psm.InputError, match="Did you mean 'insomnia_active'"):
        psm.datasets.load("insomnia_activ")
