"""Rules of the design that the layers of `make lint` cannot express."""

import ast
import re

from tests.support import ROOT

# The names by which code could tell a map from a lattice or a list, or one kind of list from another.
KINDS = re.compile(
    r"\b(traits|is_listed|is_money|has_capacities|has_straight_journeys|journey_unit|opens_once|finite_sites)\b"
    r"|\b(ListedSites|Lattice|FiniteProblem|(Listed|Finite|Map)Arrays)\b|table\.spacing|\.names is\b"
    r"|\binstance\.(sites|roads|problem)\b|\.site\.name\b|wording\.(columns|first\.parts)"
)


def conditions_in(file):
    """Yield each expression that decides something: in an `if`, an `assert`, an `or`, or a product with a list."""
    for node in ast.walk(ast.parse(file.read_text("utf-8"))):
        if isinstance(node, ast.If | ast.IfExp | ast.Assert | ast.While):
            yield node.test
        elif isinstance(node, ast.comprehension):
            yield from node.ifs
        elif isinstance(node, ast.BoolOp):
            yield node
        elif isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):
            is_text = isinstance(node.left, ast.Constant) and isinstance(node.left.value, str)
            if is_text or isinstance(node.left, ast.List | ast.JoinedStr):
                yield node.right


def branches_on_the_kind_of_sites(package):
    files = (file for file in sorted(package.rglob("*.py")) if file.relative_to(package).parts[0] != "model")
    return sorted(
        {
            f"{file.relative_to(package)}:{condition.lineno}"
            for file in files
            for condition in conditions_in(file)
            if KINDS.search(ast.unparse(condition))
        }
    )


def test_little_code_outside_the_model_asks_which_kind_of_sites_it_has():
    assert len(branches_on_the_kind_of_sites(ROOT / "semirep")) <= 18
