"""lclint's internal records are msgspec's structs.

Python generates code for each dataclass and named tuple when its module loads, which would be a
quarter of the start-up time. A struct is defined, made and copied in C.
"""

from typing import TYPE_CHECKING

from msgspec import Struct, field
from msgspec.structs import asdict

if TYPE_CHECKING:  # for this one, mypy checks the names and types of the fields
    from dataclasses import replace
else:
    from msgspec.structs import replace

__all__ = ["Struct", "asdict", "field", "replace"]
