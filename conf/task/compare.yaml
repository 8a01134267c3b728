# Make tables, figures and tests of the run folders under runs/NAME.
defaults:
  - /schema_compare
  - _self_

name: compare
pdf: false # also write each figure as PDF
names: [] # several names to compare at once; name=a,b sets this
