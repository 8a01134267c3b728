"""The list of groups and options that `--help` prints."""

from pathlib import Path

# Each group with what it decides, in the order in which a newcomer needs them.
_GROUPS = {
    "task": "what to do",
    "problem": "the map and its towns",
    "algorithm": "how to search",
    "curve": "what share of the people objects at each distance",
    "impact": "what the second objective measures",
    "norm": "how a straight distance is measured",
    "budget": "when a search ends",
    "crossover": "how an evolutionary algorithm combines two plans",
    "mutation": "how it changes one plan",
    "selection": "how it picks the parents",
    "tracking": "whether runs are logged to MLflow",
    "experiment": "a whole study, for use with -m",
}


def options_text(conf: Path) -> str:
    """Return a line for each option, which is the first comment in its file."""
    lines = []
    for group, purpose in _GROUPS.items():
        lines.append(f"{group}: {purpose}")
        for file in sorted((conf / group).glob("*.yaml")):
            comments = (line[2:] for line in file.read_text("utf-8").splitlines() if line.startswith("# "))
            lines.append(f"  {file.stem:<13} {next((each for each in comments if not each.startswith('@')), '')}")
    return "\n".join(lines)
