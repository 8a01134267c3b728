"""For planners: the report page with its template and script, and the files of sites."""
