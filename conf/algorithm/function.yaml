# @package _global_
# Your own Python function search(problem, rng, **settings).
# Add its settings with a plus, as in +algorithm.step=0.1.
algorithm:
  _target_: ??? # required: its module and its name, as in my_search.search
