"""The typed schema of `conf/`, and the way from a composed config to a checked job."""
