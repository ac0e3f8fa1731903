"""The body of a webhook or of an MQTT message."""

from dataclasses import dataclass
from typing import Any

from phayang.daemon.actions.template import fill, fill_json, names_in
from phayang.daemon.events import Event, encode
from phayang.daemon.toml_table import Table


@dataclass(frozen=True, slots=True)
class Payload:
    """With neither `json` nor `body`, it is the whole event."""

    json: Any
    body: str | None

    @classmethod
    def read(cls, table: Table) -> "Payload":
        if "json" in table and "body" in table:
            raise table.error("body", "an action sends either 'json' or 'body'. Remove one.")
        if not isinstance(table.values.get("json", {}), dict | list):
            raise table.error("json", "'json' must be a table or a list, such as { level = \"{level}\" }.")
        body = "" if table.values.get("body") == "" else table.text("body")
        if body and body.lstrip().startswith(('{"', '{ "')) and any(names_in(body)):
            raise table.error("body", "slots in 'body' are not escaped for JSON. Write json = { name = \"{slot}\" }.")
        return cls(table.values.get("json"), body)

    @property
    def content_type(self) -> str:
        return "application/json" if self.body is None else "text/plain; charset=utf-8"

    def render(self, event: Event) -> bytes:
        if self.body is not None:
            return fill(self.body, event).encode()
        return encode(event if self.json is None else fill_json(self.json, event))
