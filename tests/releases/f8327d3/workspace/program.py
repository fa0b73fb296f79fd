"""Shares the past rate of events among the bins, and keeps the request that it was given."""

import csv
import json
import sys
from pathlib import Path

request_file, history, start, end, template, output = sys.argv[1:]
request = json.loads(Path(request_file).read_text())
assert request["format"] == 1
assert [request[key] for key in ("history", "start", "end")] == [history, start, end]
assert request.pop("output") == output
events = list(csv.DictReader(Path(request.pop("history")).read_text().splitlines()))
blank = [line.split() for line in Path(template).read_text().splitlines()]
given = {"request": request, "events": len(events), "last": events[-1], "template": blank}
Path("request.json").write_text(json.dumps(given))

edges, rows = request["magnitude_edges"], []
for number, cell in enumerate(request["cells"], 1):
    for low, high in zip(edges, [*edges[1:], 10], strict=True):
        rate = number * len(events) * 10 ** (3 - low)
        rows.append(" ".join(map(str, [*cell, *request["depth_km"], low, high, rate, 1])))
Path(output).write_text("\n".join(rows))
