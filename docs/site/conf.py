"""The manual as a site. Sphinx reads the pages where they are, so that they also read well as plain files."""

import re
import shutil
from pathlib import Path

from docutils import nodes
from latex2mathml.converter import convert

import semirep

project = "semirep"
release = semirep.__version__
root_doc = "README"
include_patterns = ["*.md", "docs/**", "semirep/examples/*/README.md"]
exclude_patterns = [".*", "runs", "site", "tests", "jupyter_execute"]
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_enable_extensions = ["html_image"]
myst_fence_as_directive = ["math"]
myst_heading_anchors = 3
nb_execution_mode = "off"
default_role = "code"
autodoc_typehints = "none"
html_theme = "furo"
html_show_copyright = False
html_math_renderer = "mathml"

# The pages in the sidebar, in their order.
SECTIONS = {
    "Start here": "docs/planners docs/researchers docs/example docs/questions",
    "Guides": "docs/your-region docs/studies docs/extending",
    "Reference": "docs/configuration docs/formats docs/api docs/site/reference docs/glossary",
    "Background": "docs/model docs/performance docs/thesis semirep/examples/murcia/README",
    "The project": "CHANGELOG CONTRIBUTING",
}


def add_what_only_the_site_needs(app, page, source):
    if page == root_doc:
        for caption, pages in SECTIONS.items():
            source[0] += "\n".join(["", "```{toctree}", ":hidden:", f":caption: {caption}", *pages.split(), "```", ""])
    # A table that the reader is to save gets the file's name as its caption.
    source[0] = re.sub(r'```csv title="(.*)"', r"```{code-block} text\n:caption: \1\n", source[0])


def write_mathml(translator, node):
    """Browsers draw MathML themselves, so the site needs no script from elsewhere."""
    translator.body.append(convert(node.astext(), display="block" if isinstance(node, nodes.math_block) else "inline"))
    raise nodes.SkipNode


def add_front_page(app, error):
    if not error:
        shutil.copy(Path(app.outdir, "README.html"), Path(app.outdir, "index.html"))


def setup(app):
    app.connect("source-read", add_what_only_the_site_needs)
    app.connect("build-finished", add_front_page)
    app.add_html_math_renderer("mathml", (write_mathml, None), (write_mathml, None))
