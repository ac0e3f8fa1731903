"""GPIO through gpiozero. Pins outlive a reload, so that a lamp stays as it was."""

import warnings
from collections.abc import Callable, Mapping
from typing import Any

from phayang.errors import PhayangError

HIGHEST_PIN = 53  # Broadcom numbering
_BOUNCE_SECONDS = 0.03


class Pins:
    def __init__(self, on_button: Callable[[bool], None]) -> None:
        """`on_button` is told from another thread whether the button is now held."""
        self._on_button = on_button
        self._devices: dict[int, Any] = {}
        self._button: int | None = None

    def arrange(self, outputs: Mapping[int, bool], button: int | None) -> None:
        """Holds exactly these pins; `outputs` says whether each is active low. On failure nothing changes."""
        wanted = {*outputs, *([] if button is None else [button])}
        for pin in wanted & self._devices.keys():
            if (pin == button) != (pin == self._button):
                raise PhayangError(
                    f"GPIO {pin} cannot change between button and output while running. Restart phayang."
                )
        opened: dict[int, Any] = {}
        try:
            for pin in wanted - self._devices.keys():
                opened[pin] = self._open(pin, outputs.get(pin))
        except PhayangError:
            for device in opened.values():
                device.close()
            raise
        for pin in self._devices.keys() - wanted:
            self._devices.pop(pin).close()
        self._devices |= opened
        self._button = button
        for pin, active_low in outputs.items():
            if self._devices[pin].active_high == active_low:
                self._devices[pin].active_high = not active_low
                self._devices[pin].off()

    def output(self, pin: int) -> Any:
        """A gpiozero OutputDevice."""
        return self._devices[pin]

    def close(self) -> None:
        self.arrange({}, None)

    def _open(self, pin: int, active_low: bool | None) -> Any:
        try:
            import gpiozero

            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # one for each driver that is tried and not found
                if active_low is not None:
                    return gpiozero.OutputDevice(pin, active_high=not active_low)
                button = gpiozero.Button(pin, bounce_time=_BOUNCE_SECONDS)
        except Exception as error:  # each GPIO driver has exceptions of its own
            raise PhayangError(
                f"GPIO {pin}: cannot be opened ({error}). On a Raspberry Pi, install python3-lgpio and join the "
                "group gpio. Elsewhere, set GPIOZERO_PIN_FACTORY=mock."
            ) from error
        button.when_pressed = lambda: self._on_button(True)
        button.when_released = lambda: self._on_button(False)
        return button
