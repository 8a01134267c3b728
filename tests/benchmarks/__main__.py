"""Speed and memory, outside the test suite. docs/performance.md and docs/thesis.md hold what these print."""

import importlib
import sys

for part in sys.argv[1:] or [
    "speed",
    "plans",
    "ground",
    "lorries",
    "fallbacks",
    "survey",
    "listed",
    "curves",
    "impacts",
    "countries",
    "waiting",
    "command",
    "growth",
    "engines",
    "limits",
    "planners",
]:
    print(f"\n== {part}")
    importlib.import_module(f"tests.benchmarks.{part}").main()
