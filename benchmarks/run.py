"""Run every benchmark, or those named: ``python benchmarks/run.py [NAME ...]``. Each is also a script."""

import subprocess
import sys
from pathlib import Path

scripts = {
    path.stem.removeprefix("bench_"): path for path in sorted(Path(__file__).parent.glob("bench_*.py"))
}
for name in sys.argv[1:] or scripts:
    if name not in scripts:
        sys.exit(f"no benchmark is called {name}; there are {', '.join(scripts)}")
    print(name, flush=True)
    subprocess.run([sys.executable, scripts[name]], check=True)
