"""Prints constraints that hold each declared dependency at its lower bound."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"]
extras = project["optional-dependencies"]
for requirement in project["dependencies"] + extras["terrain"] + extras["tune"]:
    print(re.sub(r">=([^,]+).*", r"==\1", requirement))
