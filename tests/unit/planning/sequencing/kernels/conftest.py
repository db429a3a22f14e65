import sys

import numpy as np
import pytest

from sawplan.planning import compile_kernels
from sawplan.planning.sequencing import kernels


@pytest.fixture(autouse=True)
def plain_python(request, monkeypatch):
    """Let the tests call the search's inner kernels, which have no compiled entry, as plain Python.

    The pattern generator stays compiled, and so does `run_step`, with which an `Annealer` sets a test up.
    """
    compile_kernels()
    modules = [module for name, module in sys.modules.items() if name.startswith(kernels.__name__)]
    for module in [*modules, request.module]:
        for name, value in list(vars(module).items()):
            function = getattr(value, "__dict__", {}).get("__wrapped__")
            if function and function.__module__.startswith(kernels.__name__) and name != "run_step":
                monkeypatch.setattr(module, name, function)
    with np.errstate(over="ignore"):  # Hashes and random numbers wrap around on purpose.
        yield
