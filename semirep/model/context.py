"""What the reader of real places knew beyond the model. It informs the report, changes no result, and is not saved."""

from dataclasses import dataclass


@dataclass(frozen=True, eq=False)
class Context:
    protected_land_given: bool = False
    """The user named protected land, whether or not any of it lies on the map."""
    neighbours_given: bool = False
    """The user named people beyond the border, whether or not any of them live near enough to object."""
