"""The typed schema of `conf/`, and the code that turns a composed config into a checked job."""
