"""Speed and memory, outside the test suite. docs/performance.md and docs/thesis.md hold what these print."""

import importlib
import sys

USUAL_PARTS = [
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
]

if __name__ == "__main__":
    for part in sys.argv[1:] or USUAL_PARTS:
        print(f"\n== {part}")
        importlib.import_module(f"tests.benchmarks.{part}").main()
