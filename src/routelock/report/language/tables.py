"""A table in another language."""

import re
from dataclasses import replace

from routelock.base.cells import Cell
from routelock.report.language.phrases import Phrases
from routelock.report.table import Table

# The columns that hold our words, and those that hold points with their positions.
_WORDS = {
    *("Severity", "Object", "Message", "Assumed", "Kind", "For", "Length goes by", "Reasons"),
    *("Open", "By two routes", "By one route", "Cut", "Default decided by", "Default leg", "Leg"),
    *("Decided by", "Values", "Mode", "Method", "Used", "Verdict", "Detail", "Through", "Cause"),
    *("Short mode", "Long mode", "Next shows", "Shows", "Announces", "Lamps", "Remark", "Matter"),
    *("Own section (m)", "Required", "Actual", "Service (m)", "Emergency (m)", "Because"),
    *("Start check", "Barriers", "Setting", "Meaning"),
}
_LOCKS = {"Points", "Guard points", "Passable guard points", "Direction", "Points locked"}
_MIXED = {"Passes on to": "always gives", "Exclude": "each other"}
_POSITION = re.compile("(?<=\u00a0)(L|R|on|off)(?=, |$)")


def translated(table: Table, say: Phrases) -> Table:
    if say.language == "en":
        return table

    def cell(column: str, value: Cell) -> Cell:
        if not isinstance(value, str):
            return value
        if column in _LOCKS:
            return _POSITION.sub(lambda found: say(found[0]), value)
        names = table.name == "conflicts-by-cause" and column == "Object"
        return (
            say(value) if (column in _WORDS and not names) or _MIXED.get(column) == value else value
        )

    named = replace(table, title=say(table.title), purpose=say(table.purpose))
    if table.matrix:
        return replace(named, columns=[say(table.columns[0]), *table.columns[1:]])
    rows = [list(map(cell, table.columns, row)) for row in table.rows]
    return replace(named, columns=list(map(say, table.columns)), rows=rows)
