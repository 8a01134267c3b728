# People object by their distance from a site, as the curve says. This is the default.
kind: objections
