"""Each kind of data as a MATLAB file."""

import io
import json
from collections.abc import Sequence
from dataclasses import fields
from typing import Any

import numpy as np

from swepwe.base.messages import SwepweError
from swepwe.formats.convention import TimeConvention
from swepwe.formats.csv_export import Columns, columns_of
from swepwe.model.base import DataSet

_LARGEST = 2**31  # bytes in one variable, as MATLAB reads them


def mat_bytes(
    sets: Sequence[DataSet], convention: TimeConvention, history: Sequence[dict[str, Any]] = ()
) -> memoryview:
    """The struct array `sets` has the columns of the CSV export, as matrices of one shape."""
    from scipy.io import savemat

    kind, structs = sets[0].kind, list(map(_struct, sets, columns_of(sets, convention)))
    if sum(np.asarray(value).nbytes for struct in structs for value in struct.values()) >= _LARGEST:
        raise SwepweError("these sets are past the limit of 2 GB for a .mat file. Export fewer, with --set.")
    names = list(dict.fromkeys(name for struct in structs for name in struct))
    records = np.empty(len(sets), [(name, object) for name in names])
    for index, struct in enumerate(structs):
        records[index] = tuple(struct.get(name, np.empty((0, 0))) for name in names)
    units = [f"{item.name} in {item.metadata['units']}" for item in fields(sets[0]) if "units" in item.metadata]
    variables = {
        "kind": kind,
        "time_convention": "exp(-iwt)" if kind == "modes" else f"exp({convention})",
        "units": "; ".join(["SI, with angles in degrees", *(unit for unit in units if not unit.startswith("uncut"))]),
        "history": json.dumps(list(history)),
        "sets": records[None],
    }
    savemat(buffer := io.BytesIO(), variables, oned_as="column")
    return buffer.getbuffer()


def _struct(data: DataSet, columns: Columns) -> dict[str, Any]:
    if (error := getattr(data, "error", None)) is not None:
        columns["error"] = error
    shape = np.broadcast_shapes(*map(np.shape, columns.values()))
    # Whole meshes leave no doubt about which way a square matrix runs. Doubles, because MATLAB's integers round.
    return {"frequency": float(data.frequency), "label": data.label} | {
        name: (np.broadcast_to(values, shape) if np.ndim(values) else values) * 1.0 for name, values in columns.items()
    }
