"""Fill an HTML template. Every value is escaped, so users' text stays text."""

from typing import Any

import jinja2

from semirep.version import __version__


def page(template: str, **values: Any) -> str:
    """`template` is a path under `outputs/`."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("semirep", "outputs"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template(template).render(version=__version__, **values)
