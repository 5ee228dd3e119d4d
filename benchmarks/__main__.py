import importlib
import sys
import tempfile
from contextlib import chdir

NAMES = (
    "core",
    "skeletons",
    "ferrers",
    "coding",
    "campaigns",
    "orbits",
    "long_runs",
    "portfolio",
    "tables",
    "library",
)

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(NAMES):
        sys.exit(f"no benchmark is named {unknown.pop()}; choose from {', '.join(NAMES)}")
    modules = [importlib.import_module(f"benchmarks.{name}") for name in sys.argv[1:] or NAMES]
    print("| what | measured |\n|---|---|")
    for module in modules:
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            module.run()
