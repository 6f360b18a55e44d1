"""Run all benchmarks, or those named: `python -m benchmarks core`. Each prints ratios measured in this run."""

import os
import pkgutil
import sys
import tempfile
from importlib import import_module
from pathlib import Path

HERE = Path(__file__).parent.absolute()

if __name__ == "__main__":
    names = sys.argv[1:] or [
        item.name for item in pkgutil.iter_modules([str(HERE)]) if item.name not in ("__main__", "measure")
    ]
    os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for name in names:
        module = import_module(f"benchmarks.{name}")
        print(f"\n{name}: {module.__doc__}")
        with tempfile.TemporaryDirectory() as folder:
            module.run(Path(folder))
