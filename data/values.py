"""The base of every immutable, validated, JSON-serialisable value."""

from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, ValidationError

from data.errors import InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


class Value(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @classmethod
    def of(cls, **fields: Any) -> Self:
        """Build from the `fields` that a user gave, with any fault as an `InputError`."""
        try:
            return cls(**fields)
        except ValidationError as error:
            raise InputError(describe(error)) from None

    def but(self, **changes: Any) -> Self:
        """A validated copy with these `changes` to its fields."""
        return self.of(**{**dict(self), **changes})


def describe(error: ValidationError) -> str:
    """Pydantic's faults as sentences that name the field and the value received."""
    sentences = []
    for fault in error.errors():
        if fault["type"] == "value_error":
            sentences.append(str(fault["ctx"]["error"]))
        else:
            field = " ".join(str(part).replace("_", " ") for part in fault["loc"])
            received = "" if fault["type"] == "missing" else f"; got {fault['input']!r:.60}"
            sentences.append(f"{field}: {fault['msg']}{received}.")
    return " ".join(dict.fromkeys(sentences))
