"""The `[ibm]` table of a suite file."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field


class IbmOptions(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    instance: str | None = Field(default=None, min_length=1)
    """The name or CRN of the instance to bill."""
    dynamical_decoupling: Literal["none", "XX", "XpXm", "XY4"] = "none"
    twirling: bool = False
    """Pauli twirling of the two-qubit gates."""
    circuits_per_job: int = Field(default=300, ge=4, strict=True)
    """A job that fails takes all of its cases with it, and each further job costs about 2 QPU seconds."""
