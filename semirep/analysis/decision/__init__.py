"""From a front to a choice: the shortlist, and verdicts on proposed sites."""
