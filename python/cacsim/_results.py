"""What a study found."""

from __future__ import annotations

import base64
import html
import os
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from . import _native

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Figure:
    """A plot or a map. A notebook shows it."""

    name: str
    svg: str = field(repr=False)

    def _repr_svg_(self) -> str:
        return self.svg


class Results:
    """What a study found. It prints as the command's tables, and a notebook shows its findings and figures."""

    findings: list[str]
    """The outcome in sentences, the weightiest first. `tables["findings"]` gives each with its status and figures."""
    warnings: list[str]
    """Reasons to distrust the input or the results."""

    def __init__(self, native: _native.Results) -> None:
        self._native = native
        self._text = native.text()
        self.findings = native.findings()
        self.warnings = native.warnings()

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Each CSV file by its name, such as `blocking`, with columns of floats, integers or strings.

        A table's `attrs["units"]` and `attrs["meanings"]` describe its columns.
        """
        # It takes longer to import than many a run takes.
        import pandas as pd

        def frame(described: dict[str, tuple[Any, str, str]]) -> pd.DataFrame:
            columns, units, meanings = ({name: parts[part] for name, parts in described.items()} for part in range(3))
            texts = {name: pd.Series(values, dtype=str) for name, values in columns.items() if isinstance(values, list)}
            table = pd.DataFrame(columns | texts)
            table.attrs = {"units": units, "meanings": meanings}
            return table

        return {name: frame(columns) for name, columns in self._native.tables().items()}

    @cached_property
    def figures(self) -> dict[str, Figure]:
        """Each plot, and the map, by its name."""
        return {name: Figure(name, svg) for name, svg in self._native.figures()}

    @cached_property
    def _files(self) -> list[tuple[str, bytes]]:
        return self._native.files()

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Writes the tables, the plots, `report.html` and `run.json`, in place of an earlier run's."""
        _native.write_files(self._files, folder)

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("findings", "warnings", "tables", "figures", "_files", "_text")}

    def __str__(self) -> str:
        return self._text + "".join(f"Warning: {warning}\n" for warning in self.warnings)

    def __repr__(self) -> str:
        return f"<Results with the tables {', '.join(self.tables)}>"

    def _repr_html_(self) -> str:
        def picture(figure: Figure) -> str:
            source = f"data:image/svg+xml;base64,{base64.b64encode(figure.svg.encode()).decode()}"
            return f'<img alt="{html.escape(figure.name)}" style="max-width: 100%" src="{source}">'

        findings = (f"<p>{html.escape(finding)}</p>" for finding in self.findings)
        warnings = (f"<p><b>Warning:</b> {html.escape(warning)}</p>" for warning in self.warnings)
        return "".join([*findings, *warnings, *map(picture, self.figures.values())])
