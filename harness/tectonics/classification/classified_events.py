"""A classified catalog as a summary, and as CSV that reads back as a catalog."""

import csv
import io
from typing import Any

import numpy as np

from harness.files import PathLike, spreadsheet_safe, write_text
from harness.tectonics.classification.assignment import CLASSES, Classification
from harness.tectonics.classification.half_widths import boundary_distances_km, distance_statistics
from harness.tectonics.classification.step_matching import known_depth_km

CLASSIFICATION_FORMAT = 1


def summary_of(classified: Classification) -> dict[str, Any]:
    """Counts by class, the events that lacked a factor, and the apparent half-widths."""
    events = classified.events
    distances = boundary_distances_km(events, classified.matches.model)
    columns = (
        classified.counts(),
        classified.counts(~classified.in_orogen),
        classified.probabilities.sum(axis=0),
    )
    return {
        "format": CLASSIFICATION_FORMAT,
        "catalog": events.name,
        "events": len(events),
        "dropped": dict(events.dropped),
        "without_mechanism": int(np.sum(classified.matches.style == "")),
        "without_depth": int(np.isnan(known_depth_km(events)).sum()),
        "classes": [
            {"class": name, "events": count, "outside_orogens": outside, "expected": expected}
            for name, count, outside, expected in zip(CLASSES, *columns, strict=True)
        ],
        "half_widths": [
            {"class": side, "events": len(values), **distance_statistics(values)}
            for side, values in distances.items()
        ],
    }


def columns_of(classified: Classification) -> dict[str, Any]:
    """A row an event: its class, its step, and its probability of each class."""
    events, steps = classified.events, classified.matches.model.steps
    plates = np.char.add(np.char.add(steps.left_plate, "-"), steps.right_plate)
    columns: dict[str, Any] = {
        "time": events.time,
        "longitude": events.longitude,
        "latitude": events.latitude,
        "depth_km": events.depth_km,
        "magnitude": events.magnitude,
        "event_id": events.event_id,
        "class": classified.boundary_class,
        "in_orogen": classified.in_orogen,
        "step": np.append(steps.number.astype(str), "")[classified.step],
        "plates": np.append(plates, "")[classified.step],
        "speed_mm_a": classified.speed_mm_a,
        "faulting": classified.matches.style,
    }
    shares = zip(CLASSES, classified.probabilities.T, strict=True)
    return columns | {f"p_{name}": values for name, values in shares}


def write_classified(classified: Classification, path: PathLike) -> None:
    events, columns = classified.events, columns_of(classified)
    columns["time"] = np.datetime_as_string(events.time, unit="us", timezone="UTC")
    columns["event_id"] = [spreadsheet_safe(name) for name in events.event_id.tolist()]
    columns["in_orogen"] = classified.in_orogen.astype(int)
    for name in CLASSES:
        columns[f"p_{name}"] = [f"{share:.7g}" for share in columns[f"p_{name}"].tolist()]
    columns["format"] = [CLASSIFICATION_FORMAT] * len(events)
    cells = (np.asarray(values).astype(str) for values in columns.values())
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows(zip(*(np.where(c == "nan", "", c).tolist() for c in cells), strict=True))
    write_text(path, text.getvalue())
