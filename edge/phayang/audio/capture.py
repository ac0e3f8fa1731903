"""The program that holds the microphone: `capture.py list`, or `capture.py record [NAME]`.

PortAudio lists devices only once, and can hang or abort when one is unplugged. So it runs in a process of its own,
which microphone.py replaces. To stay small this imports nothing of phayang, nor numpy.
Each message on standard output is a line of JSON, then as many bytes of 16-bit sound as its "bytes" field says.
"""

import json
import os
import queue
import re
import sys
import threading
import time
from typing import Any

BLOCK_SECONDS = 0.08
BACKLOG_SECONDS = 10
_RATES = (48000, 44100, 32000, 16000, 22050, 96000, 8000)


class Unavailable(Exception):
    """The cause and the remedy."""


def send(message: dict[str, Any], sound: bytes = b"") -> None:
    sys.stdout.buffer.write(json.dumps({**message, "bytes": len(sound)}).encode() + b"\n" + sound)
    sys.stdout.buffer.flush()


def microphones(audio: Any) -> list[dict[str, Any]]:
    """The default one comes first."""
    devices = [audio.get_device_info_by_index(index) for index in range(audio.get_device_count())]
    default = audio.get_default_host_api_info()["defaultInputDevice"]
    return sorted((d for d in devices if d["maxInputChannels"] > 0), key=lambda device: device["index"] != default)


def choose(devices: list[dict[str, Any]], wanted: str) -> dict[str, Any]:
    part = re.sub(r"\s*\(hw:\d+,\d+\)$", "", wanted).casefold()  # the numbers change with each replug
    matches = [device for device in devices if device["name"] == wanted]
    matches += [device for device in devices if part in device["name"].casefold()]
    if matches:
        return matches[0]
    cause = f"no microphone has '{wanted}' in its name" if wanted else "no microphone was found"
    present = f" Present: {', '.join(device['name'] for device in devices)}." if devices else ""
    raise Unavailable(f"{cause}. Plug it in, close programs that hold it, and be in the group audio.{present}")


def formats(device: dict[str, Any]) -> list[tuple[int, int]]:
    """Rates and channel counts, best first. A bare card does not convert, so 16 kHz from it is native."""
    rates = [16000] * ("(hw:" in device["name"]) + [*_RATES, int(device["defaultSampleRate"])]
    most = device["maxInputChannels"]
    return [(rate, channels) for rate in rates for channels in (min(2, most), 1, most)]


def record(pyaudio: Any, audio: Any, device: dict[str, Any]) -> None:
    blocks: queue.Queue[tuple[float, bytes]] = queue.Queue(int(BACKLOG_SECONDS / BLOCK_SECONDS))
    overflows = 0

    def on_sound(sound: bytes, _frames: int, _times: Any, flags: int) -> tuple[None, int]:
        nonlocal overflows
        overflows += bool(flags & pyaudio.paInputOverflow)
        try:
            blocks.put_nowait((time.monotonic(), sound))
        except queue.Full:
            overflows += 1
        return None, pyaudio.paContinue

    for rate, channels in dict.fromkeys(formats(device)):
        try:
            stream = audio.open(
                rate,
                channels,
                pyaudio.paInt16,
                input=True,
                input_device_index=device["index"],
                frames_per_buffer=int(rate * BLOCK_SECONDS),
                stream_callback=on_sound,
            )
            break
        except OSError as error:
            if pyaudio.paDeviceUnavailable in error.args:
                raise Unavailable(f"'{device['name']}' is busy. Close the program that holds it.") from error
    else:
        raise Unavailable(f"'{device['name']}' is gone, or opens at no usual rate. Plug it in, or choose another.")
    send({"name": device["name"], "rate": rate, "channels": channels})
    while True:
        try:
            captured, sound = blocks.get(timeout=0.25)
            send({"captured": captured, "overflows": overflows}, sound)
        except queue.Empty:
            if not stream.is_active():
                raise Unavailable(f"'{device['name']}' has gone. Plug it in again.") from None


def end_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)


def main(verb: str, name: str = "") -> None:
    threading.Thread(target=end_with_parent, daemon=True).start()
    os.environ.setdefault("JACK_NO_START_SERVER", "1")
    try:
        import pyaudio

        audio = pyaudio.PyAudio()
        if verb == "list":
            send({"names": [device["name"] for device in microphones(audio)]})
        else:
            record(pyaudio, audio, choose(microphones(audio), name))
    except Unavailable as error:
        send({"error": str(error)})
    except (ImportError, OSError) as error:
        send({"error": f"PortAudio does not work ({error}). Install PyAudio and libportaudio2 again."})
    os._exit(0)  # closing a lost device can hang


if __name__ == "__main__":
    main(*sys.argv[1:])
