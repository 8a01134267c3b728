# AbYSS as the thesis describes it.
algorithm:
  restart_after: null # only when no pair is new
