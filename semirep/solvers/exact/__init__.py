"""The certified front, by branch and bound. docs/model.md has the proof."""
