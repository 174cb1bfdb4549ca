"""Where a table is and how it is written: one entry under `tables:` in a plan."""

from pydantic import BaseModel, ConfigDict, Field


class Source(BaseModel):
    """A data file and whatever the reader cannot tell from the file itself."""

    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)

    file: str = Field(description="The data file, relative to the data folder.")
    id: str = Field(description="The column that identifies the subject.")
