"""The examples in the docstrings, the README and the book."""

import doctest
import importlib
import re
from pathlib import Path

import numpy as np
import pytest
import trapmat

TOP = Path(__file__).parents[3]
PAGES = [
    Path(__file__).parents[1] / "README.md",
    *TOP.glob("README.md"),
    *TOP.glob("docs/src/*.md"),
]
BLOCKS = {
    str(page.relative_to(TOP)): blocks
    for page in sorted(PAGES)
    if (
        blocks := re.findall(
            r"^```python\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE
        )
    )
}


@pytest.mark.parametrize("name", ["trapmat", "trapmat.sklearn", "trapmat.torch"])
def test_docstrings(name):
    if name == "trapmat.torch":
        pytest.importorskip("torch")
    module, runner = importlib.import_module(name), doctest.DocTestRunner()
    names = {"np": np, "trapmat": trapmat, **vars(module)}
    tests = doctest.DocTestFinder(recurse=False).find(module, globs=names)
    for item in module.__all__:
        tests += doctest.DocTestFinder().find(names[item], module=False, globs=names)
    for test in tests:
        runner.run(test)
    assert runner.tries > 0 and runner.failures == 0


@pytest.mark.parametrize("page", BLOCKS)
def test_pages(page, tmp_path, python):
    for needed in set(
        re.findall(r"(?:import|from) (torch|dask|zarr|trak)\b", "".join(BLOCKS[page]))
    ):
        pytest.importorskip(needed)
    assert python("".join(BLOCKS[page]) + "print('done')", cwd=tmp_path).endswith("done")
