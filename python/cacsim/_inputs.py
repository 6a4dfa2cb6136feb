"""Python's values as the texts that cacsim reads. A graph or a table becomes a file that the experiment holds."""

import datetime
import hashlib
import json
import os
import sys
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ._native import InputError

Files = dict[str, str]


def plain(value: Any) -> str:
    """JSON, which is also YAML, on many lines so that an error can point at one."""
    return json.dumps(_simplify(value, None, ""), indent=2, ensure_ascii=False)


def with_files(value: Any, key: str = "") -> tuple[str, Files]:
    """The same for the value of a key, which may hold graphs and tables."""
    files: Files = {}
    return json.dumps(_simplify(value, files, key), indent=2, ensure_ascii=False), files


def _is(value: Any, module: str, name: str) -> bool:
    """Nobody can have one without importing its module, so that need not be done here."""
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], name))


def _simplify(value: Any, files: Files | None, key: str) -> Any:
    def hold(stem: str, extension: str, text: str) -> str:
        if files is None:
            raise InputError(f"`{key}` cannot be a {type(value).__name__}")
        name = f"{stem}-{hashlib.sha256(text.encode()).hexdigest()[:8]}.{extension}"
        files[name] = text
        return name

    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds()} s"
    if isinstance(value, os.PathLike):
        return os.path.abspath(value)
    if _is(value, "networkx", "Graph"):
        return hold(str(value.name) if str(value.name).isalnum() else "graph", "json", _node_link(value))
    if _is(value, "pandas", "Series") and value.index.nlevels > 1:
        value = value.to_frame(value.name or "erlangs")
    if _is(value, "pandas", "DataFrame"):
        return hold("table", "csv", _csv(value))
    if key.removeprefix("sweep.") in ("traffic", "traffic.from") and _is_matrix(value):
        name = hold("matrix", "csv", _matrix(value))
        return name if key.endswith("from") else {"from": name, "labels": False}
    if isinstance(value, np.ndarray | np.generic):
        return _simplify(value.tolist(), files, key)
    if isinstance(value, Mapping):
        return {str(own): _simplify(item, files, f"{key}.{own}".lstrip(".")) for own, item in value.items()}
    if isinstance(value, Iterable) and not isinstance(value, bytes):
        return [_simplify(item, files, key) for item in value]
    raise InputError(f"`{key}` cannot be a {type(value).__name__}")


def _is_matrix(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim == 2
    rows = value if isinstance(value, list | tuple) else []
    return bool(rows) and all(isinstance(row, list | tuple) and all(map(np.isscalar, row)) for row in rows)


def _matrix(value: Any) -> str:
    try:
        matrix = np.asarray(value, float)
    except ValueError as error:
        raise InputError(f"`traffic` is no matrix of numbers: {error}") from None
    if matrix.shape != (len(matrix), len(matrix)) or np.isinf(matrix).any():
        raise InputError(f"an array for `traffic` is square and finite, and this has the shape {matrix.shape}")
    return "".join(",".join(map(str, row)) + "\n" for row in np.nan_to_num(matrix).tolist())


def _csv(table: Any) -> str:
    """With the names of its axes, by which the reader tells rows from a matrix, and origins from destinations."""
    while table.columns.nlevels > 1 and table.columns.get_level_values(0).nunique() == 1:
        table = table.droplevel(0, axis=1)
    rows, columns = table.index, table.columns
    is_pivoted = rows.nlevels == 1 and rows.name is not None and columns.name is not None
    labels = set(map(str, columns))
    # A matrix has as many rows as nodes, so a longer index need not be looked at.
    if is_pivoted or rows.nlevels == 1 and len(rows) <= 2 * len(columns) and labels & set(map(str, rows)):
        if is_pivoted and not columns.has_duplicates and not rows.has_duplicates and labels != set(map(str, rows)):
            nodes = rows.union(columns, sort=False)
            table = table.reindex(index=nodes, columns=nodes)
        return str(table.to_csv(index_label=f"{rows.name or ''}\\{columns.name or ''}"))
    return str(table.to_csv(index=any(name is not None for name in rows.names)))


def _node_link(graph: Any) -> str:
    def attributes(data: Mapping[Any, Any], *taken: str) -> dict[str, Any]:
        def simple(value: Any) -> Any:
            value = value.tolist() if isinstance(value, np.ndarray | np.generic) else value
            if isinstance(value, list | tuple):
                return [simple(item) for item in value]
            return value if value is None or isinstance(value, str | int | float) else str(value)

        return {str(key): simple(value) for key, value in data.items() if key not in taken}

    # The graph's own keys are the names. Ids that are no numbers cannot be taken for places in the list.
    ids = {node: f"node {node}" for node in graph}
    nodes = [
        {"id": ids[node], "name": str(node), **attributes(data, "id", "name", "label")}
        for node, data in graph.nodes(data=True)
    ]
    edges = [
        {"source": ids[start], "target": ids[end], **attributes(data, "source", "target")}
        for start, end, data in graph.edges(data=True)
    ]

    def lines(items: list[dict[str, Any]]) -> str:
        """One to a line, which an error then shows."""
        return ",\n".join(json.dumps(item, ensure_ascii=False) for item in items)

    directed = json.dumps(graph.is_directed())
    return (
        f'{{"directed": {directed}, "multigraph": true, "nodes": [\n{lines(nodes)}\n], "edges": [\n{lines(edges)}\n]}}'
    )
