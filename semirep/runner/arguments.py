"""The command line, made ready for Hydra."""

import argparse
from pathlib import Path

from semirep.config.checks import refuse_password
from semirep.errors import SemirepError
from semirep.outputs.text.terminal import say


def for_hydra(arguments: list[str]) -> list[str]:
    """A saved config becomes overrides. A relative `--config-path` starts here, where Hydra's starts in the package."""
    for argument in arguments:
        if "tracking.uri" in argument:
            refuse_password(argument)
    parser = argparse.ArgumentParser(prog="semirep", add_help=False, allow_abbrev=False)
    parser.add_argument("--config-path", "-cp")
    parser.add_argument("--config-dir", "-cd")
    parser.add_argument("--config-name", "-cn", default="config")
    parser.add_argument("--multirun", "-m", action="store_true")
    flags, rest = parser.parse_known_args(arguments)
    folders = {"--config-path": flags.config_path, "--config-dir": flags.config_dir}
    folders = {flag: folder for flag, folder in folders.items() if folder}
    if not folders:
        return arguments

    from semirep.config.rerun import rerun_overrides, saved_config

    kept, overrides = ["--multirun"] * flags.multirun, list[str]()
    for flag, folder in folders.items():
        if "://" in folder:  # a package, as in pkg://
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
    # Hydra wants all overrides in one stretch.
    own = [each for each in rest if each.startswith("~") or ("=" in each and not each.startswith("-"))]
    others = [each for each in rest if each not in own]
    return [*overrides, *own, *kept, "--config-name", flags.config_name, *others]
