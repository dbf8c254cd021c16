"""Stata and SPSS files, whose value labels name and order the categories."""

import io
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._optional import require
from ..tables.labels import tidy

# Stata stores its missing values . and .a to .z from here on, and they can carry labels.
STATA_MISSING = 2_147_483_621


def is_stata(content: bytes, name: str) -> bool:
    # Files from before Stata 13 have no signature.
    return content.startswith(b"<stata_dta>") or name.lower().endswith(".dta")


def is_spss(content: bytes) -> bool:
    return content.startswith((b"$FL2", b"$FL3"))


def read_stata(content: bytes) -> pd.DataFrame:
    reader: Any = pd.read_stata(io.BytesIO(content), iterator=True, convert_categoricals=False)
    with reader:
        frame = reader.read()
        label_sets = reader.value_labels()
        # pandas has no public way to tell which set belongs to which column.
        set_names = reader._lbllist
    for name, set_name in zip(list(frame), set_names, strict=True):
        labels = {k: v for k, v in label_sets.get(set_name, {}).items() if k < STATA_MISSING}
        frame[name] = _with_labels(frame[name], labels)
    return frame


def read_spss(content: bytes) -> pd.DataFrame:
    pyreadstat = require("pyreadstat", "Reading an SPSS file", "spss")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "data.sav")
        path.write_bytes(content)
        frame, meta = pyreadstat.read_sav(str(path))
        _, declared = pyreadstat.read_sav(str(path), metadataonly=True, user_missing=True)
    for name, labels in meta.variable_value_labels.items():
        missing = declared.missing_ranges.get(name, [])
        real = {
            k: v for k, v in labels.items() if not any(r["lo"] <= k <= r["hi"] for r in missing)
        }
        frame[name] = _with_labels(frame[name], real)
    return frame


def _with_labels(column: "pd.Series[Any]", labels: Mapping[Any, str]) -> "pd.Series[Any]":
    """A categorical in the order of the codes. A label that nobody chose is still a category."""
    if not labels:
        return column
    values = sorted(
        value for value in {*labels, *column.dropna().unique()} if tidy(value) is not None
    )
    names = np.array([labels.get(value) or tidy(value) for value in values], dtype=object)
    places, categories = pd.factorize(names)
    codes = np.append(places, -1)[pd.Index(values).get_indexer(pd.Index(column))]
    # Codes that are text, such as "H" and "L", have no order to give.
    ordered = pd.api.types.is_numeric_dtype(column)
    return pd.Series(pd.Categorical.from_codes(codes, pd.Index(categories), ordered=ordered))
