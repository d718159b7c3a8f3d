"""The plan's table of settings, as the equations read it."""

from collections.abc import Sequence

from routelock.plan.dependencies import Setting, SettingName

_NEVER_S = 86_400  # a timer that the table lacks does not run out in a day's work


class Settings:
    """Looks up times and provisions by their name and their object."""

    def __init__(self, rows: Sequence[Setting]) -> None:
        self._rows: dict[SettingName, dict[str, Setting]] = {}
        for row in rows:
            self._rows.setdefault(row.name, {})[row.object] = row

    def of(self, name: SettingName) -> dict[str, Setting]:
        """By object."""
        return self._rows.get(name, {})

    def seconds(self, name: SettingName, thing: str = "") -> float:
        """The object's own time, or else the station's."""
        row = self.of(name).get(thing) or self.of(name).get("")
        return _NEVER_S if row is None or row.seconds is None else row.seconds
