"""Imports point one way, and the light entry points stay light."""

import ast
import subprocess
import sys

import pytest

LAYERS = ["analytic", "sampler", "proofs", "toolkit"]
HEAVY = {"sympy", "numba", "matplotlib", "colossus"}


def layers_imported(source):
    """Every layer that the text imports, also inside a function or for type checking only."""
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, "a relative import hides its layer"
            names += [f"{node.module}.{alias.name}" for alias in node.names]
    ours = [f"{name}.".split(".")[1] for name in names if name.split(".")[0] == "borelforest"]
    return {name if name in LAYERS else "toolkit" for name in ours}


@pytest.mark.parametrize(
    ("source", "layers"),
    [
        ("import numpy, borelforest.sampler._forest", {"sampler"}),
        ("def late():\n    from borelforest import proofs", {"proofs"}),
        ("from borelforest.cli import main", {"toolkit"}),
        ("import borelforest", {"toolkit"}),
    ],
)
def test_each_way_of_importing_is_seen(source, layers):
    assert layers_imported(source) == layers


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_a_layer_imports_only_itself_and_those_below(checkout, layer):
    above = set(LAYERS[LAYERS.index(layer) + 1 :])
    files = list((checkout / layer).rglob("*.py"))
    assert files
    assert [path.name for path in files if layers_imported(path.read_text(encoding="utf-8")) & above] == []


@pytest.mark.parametrize(
    "words",
    [
        ["-c", "from borelforest.analytic import exact; exact.count_pmf(1, 1, 4, '1/2')"],
        ["-m", "borelforest", "--help"],
        *(["-m", "borelforest", command, "--help"] for command in ("verify", "sample", "trees", "audit")),
    ],
    ids=" ".join,
)
def test_no_heavy_library_is_loaded(words, tmp_path):
    process = subprocess.run(
        [sys.executable, "-X", "importtime", *words], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    loaded = {line.rpartition("|")[2].strip().partition(".")[0] for line in process.stderr.splitlines()}
    assert "borelforest" in loaded
    assert not loaded & HEAVY
