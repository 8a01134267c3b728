# @package _global_
# No study: run only what the command says. The default.
