"""Where tables come from."""

import hashlib
import io

import pandas as pd

from data_schema.encoding import decode_text
from data_schema.problems import InputError, Problem
from data_schema.raw import from_frame


class Folder:
    def __init__(self, path):
        self.path, self.hashes = path, {}

    def table(self, name, source, wanted):
        if not (self.path / source.file).is_file():
            raise InputError([Problem("there is no such file", f"Check tables.{name}.file.", source.file)])
        raw = (self.path / source.file).read_bytes()
        self.hashes[source.file] = hashlib.sha256(raw).hexdigest()
        text = io.StringIO(decode_text(raw, source.file, source.encoding))
        return from_frame(pd.read_csv(text, dtype=str, keep_default_na=False), source.file)


class Frames:
    def __init__(self, frames):
        self.frames, self.hashes = frames, {}

    def table(self, name, source, wanted):
        if name not in self.frames:
            raise InputError([Problem(f"no DataFrame was given for the table {name!r}")])
        rows = pd.util.hash_pandas_object(self.frames[name], index=False)
        self.hashes[name] = hashlib.sha256(rows.to_numpy().tobytes()).hexdigest()
        return from_frame(self.frames[name], name)
