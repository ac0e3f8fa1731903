"""Publishes over MQTT. Each message has a connection of its own, so none can wait in a queue and arrive late."""

import math
import socket
import time
from collections.abc import Callable, Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from phayang.daemon.actions.base import Attempt, FinalError
from phayang.daemon.actions.payload import Payload
from phayang.daemon.actions.template import fill, percent_encode
from phayang.daemon.toml_table import Table
from phayang.errors import PhayangError

_UNSAFE_IN_A_TOPIC_LEVEL = r"[/+#$%\x00-\x1f\x7f-\x9f]"


@dataclass(frozen=True, slots=True)
class Broker:
    host: str
    port: int
    username: str | None
    password: str | None
    tls: bool
    ca: Path | None
    version: int

    @classmethod
    def read(cls, table: Table, top_level: Collection[str]) -> "Broker":
        table.allow("host", "port", "username", "password", "tls", "ca", "version", top_level=top_level)
        ca = table.existing_file("ca", "Name the broker's certificate authority, in PEM form.")
        if table.values.get("version", 5) not in (3, 5):
            raise table.error("version", "'version' must be 5, or 3 for a broker that speaks only MQTT 3.1.1.")
        host = table.text("host") or "localhost"
        if "/" in host or host.count(":") == 1:
            raise table.error("host", "'host' is a name or an address alone, such as \"localhost\". Set 'port' apart.")
        tls = table.flag("tls", ca is not None)
        port = table.integer("port", 1, 65535, 8883 if tls else 1883)
        version = table.integer("version", 3, 5, 5)
        return cls(host, port, table.text("username"), table.text("password"), tls, ca, version)


@dataclass(frozen=True, slots=True)
class Mqtt:
    target: Broker
    topic: str
    retain: bool
    payload: Payload

    @classmethod
    def read(cls, table: Table, broker: Broker) -> "Mqtt":
        topic = table.text("mqtt") or ""
        if "+" in topic or "#" in topic or "://" in topic:
            raise table.error(
                "mqtt", "'mqtt' is a topic without + or #, such as \"home/lamp\". [mqtt] names the broker."
            )
        return cls(broker, topic, table.flag("retain", False), Payload.read(table))

    def perform(self, attempt: Attempt) -> None:
        topic = fill(self.topic, attempt.event, lambda value: percent_encode(value, _UNSAFE_IN_A_TOPIC_LEVEL))
        payload = self.payload.render(attempt.event)
        deadline = time.monotonic() + attempt.timeout
        replies: list[Any] = []
        client = self._client(attempt.timeout, replies.append)

        def await_reply() -> None:
            while not replies:
                if (client.loop(timeout=0.1) and not replies) or time.monotonic() > deadline:
                    raise PhayangError(f"the broker {self.target.host}:{self.target.port} gave no answer")
            if (reply := replies.pop()).is_failure:
                failure = PhayangError if "Server" in str(reply) else FinalError
                raise failure(f"the broker said '{reply}'. Check [mqtt] in the config file")

        try:
            client.connect(self.target.host, self.target.port, keepalive=math.ceil(attempt.timeout))
            # Without this, the kernel would go on sending the message for minutes after we gave up.
            client.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, int(attempt.timeout * 1000))
            await_reply()
            attempt.check_fresh()
            client.publish(topic, payload, qos=1, retain=self.retain, properties=self._expiry(attempt))
            await_reply()
        finally:
            client.disconnect()

    def _client(self, timeout: float, on_reply: Callable[[Any], None]) -> Any:
        from paho.mqtt.client import Client
        from paho.mqtt.enums import CallbackAPIVersion, MQTTProtocolVersion

        broker = self.target
        protocol = MQTTProtocolVersion.MQTTv5 if broker.version == 5 else MQTTProtocolVersion.MQTTv311
        client = Client(CallbackAPIVersion.VERSION2, protocol=protocol, reconnect_on_failure=False)
        client.connect_timeout = timeout
        client.on_connect = client.on_publish = lambda _client, _data, _id, reason, _properties: on_reply(reason)
        if broker.username:
            client.username_pw_set(broker.username, broker.password)
        if broker.tls:
            client.tls_set(str(broker.ca) if broker.ca else None)
        return client

    def _expiry(self, attempt: Attempt) -> Any:
        """Tells the broker not to keep a command for a subscriber that comes back later."""
        if self.target.version != 5 or self.retain:
            return None
        from paho.mqtt.packettypes import PacketTypes
        from paho.mqtt.properties import Properties

        properties: Any = Properties(PacketTypes.PUBLISH)  # type: ignore[no-untyped-call]
        properties.MessageExpiryInterval = max(1, math.ceil(attempt.expires - time.monotonic()))
        return properties
