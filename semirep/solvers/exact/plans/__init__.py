"""The front of several facilities, or of a list of sites: first a search, and then a proof of how good it is.

The search may be changed freely. Whatever it finds, the proof stays true, and only ε changes.

- `site_table` holds the candidate sites, among them the `corners` of the land. `swaps` exchanges them within a plan,
  and `polish` moves them a little.
- `search` is the recipe on the map or a lattice. `list_search` is that on a list, with `enumeration`.

The proof covers each corner of the front with a *line*, which no plan passes below.

- `lines` says what ε some lines prove, and `proof` chooses which line to try next.
- `map_proof` proves a line on the map or a lattice, with `lower_bounds`. `multipliers` only makes that line tight.
- `list_proof` proves a line on a list, with `relaxation`.
- `tight_proof` chooses further lines, and `line_programmes` proves each with HiGHS, after `narrowing`.
- `list_front` is the whole recipe for a list.

docs/model.md has the derivations, and docs/glossary.md the terms. After changing a bound, run
tests/solvers/exact/plans/test_poor_fronts.py, which compares what is claimed with every possible plan.
"""
