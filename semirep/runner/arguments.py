"""Prepare the command line for Hydra."""

import argparse
import re
from pathlib import Path

from hydra.core.override_parser.overrides_parser import OverridesParser

from semirep.config.checks import refuse_password
from semirep.config.schema import GROUPS
from semirep.errors import SemirepError
from semirep.outputs.text.terminal import say


def for_hydra(arguments: list[str]) -> list[str]:
    """Return the arguments to give to Hydra.

    A saved config is turned into overrides. A relative `--config-path` is made absolute from the working directory,
    because Hydra would resolve it from the package.
    """
    for argument in arguments:
        if "tracking.uri" in argument:
            refuse_password(argument)
    parser = argparse.ArgumentParser(prog="semirep", add_help=False, allow_abbrev=False)
    parser.add_argument("--config-path", "-cp")
    parser.add_argument("--config-dir", "-cd")
    parser.add_argument("--config-name", "-cn", default="config")
    parser.add_argument("--multirun", "-m", action="store_true")
    arguments = _with_several_names(arguments)
    if parser.parse_known_args(arguments)[0].multirun:
        arguments = _with_keys_of_swept_groups(arguments)
    flags, rest = parser.parse_known_args(arguments)
    folders = {"--config-path": flags.config_path, "--config-dir": flags.config_dir}
    folders = {flag: folder for flag, folder in folders.items() if folder}
    if not folders:
        return arguments

    from semirep.config.rerun import rerun_overrides, saved_config

    kept, overrides = ["--multirun"] * flags.multirun, list[str]()
    for flag, folder in folders.items():
        if "://" in folder:  # This names a package, as in pkg://, and not a folder.
            kept += [flag, folder]
        elif not Path(folder).is_dir():
            raise SemirepError(f"{flag}: there is no folder {folder}")
        elif saved := saved_config(Path(folder), flags.config_name):
            overrides, notes = rerun_overrides(saved, [each for each in rest if not each.startswith("-")])
            flags.config_name = "config"
            for note in notes:
                say(note)
        else:
            kept += [flag, str(Path(folder).absolute())]
            rest = [each for argument in rest for each in _replacing_a_file(argument)]
    # Hydra requires the overrides to stand together, with no flag between them.
    own = [each for each in rest if each.startswith("~") or ("=" in each and not each.startswith("-"))]
    others = [each for each in rest if each not in own]
    return [*overrides, *own, *kept, "--config-name", flags.config_name, *others]


def _replacing_a_file(argument: str) -> list[str]:
    """Let `problem.KEY={path:…}` or a list of files take the place of what the user's own config has under that key.

    Hydra would refuse to add an option to a mapping, and to put a list where a mapping stands.
    """
    if re.match(r"problem\.\w+=\{path:", argument):
        return [f"++{argument}"]
    return ["problem.protected=null", argument] if argument.startswith("problem.protected=[") else [argument]


def _with_several_names(arguments: list[str]) -> list[str]:
    """Rewrite `task=compare name=a,b` as `task.names=[a,b]`, because Hydra would read the comma as a sweep."""
    if "task=compare" not in arguments:
        return arguments
    return [
        re.sub(r"^name=(?:\[(.*)\]|([^'\"].*,.*))$", lambda found: f"task.names=[{found[1] or found[2] or ''}]", each)
        for each in arguments
    ]


def _with_keys_of_swept_groups(arguments: list[str]) -> list[str]:
    """Rewrite each `group.key=value` of a swept group as a sweep over that one value.

    Hydra first composes a sweep with each swept group at its default option, which may lack the key. It leaves swept
    keys out of that first composition, so the rewritten key causes no error.
    """
    pairs = [argument.partition("=")[::2] for argument in arguments]
    swept = {key for key, value in pairs if key in GROUPS and re.search(r"[,(]", value)}
    if "algorithm" in swept or any(key == "experiment" for key, _ in pairs):
        swept |= {"algorithm", "crossover", "mutation", "selection"}
    return [
        f"{key}=choice({value})"
        if "." in key and key.partition(".")[0] in swept and _is_one_value(argument)
        else argument
        for argument, (key, value) in zip(arguments, pairs, strict=True)
    ]


def _is_one_value(argument: str) -> bool:
    try:
        return not argument.endswith("=") and not OverridesParser.create().parse_override(argument).is_sweep_override()
    except Exception:  # Hydra reports the syntax error later.
        return False
