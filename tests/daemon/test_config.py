import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from phayang.daemon.config import Config, read_config
from phayang.daemon.setup import load_setup
from phayang.errors import PhayangError
from support.programs import ROOT

EXAMPLE = ROOT / "examples" / "kiosk" / "phayang.toml"
ACTION = '[[action]]\nrun = ["true"]\n'


@pytest.mark.parametrize(
    ("text", "line", "advice"),
    [
        ("treshold = 0.5", 2, "Did you mean 'threshold'"),
        ("\n[triger]\nwake = 'ก'", 3, "Did you mean 'trigger'"),
        ("[web]\n# prot = 1\nprot = 1", 4, "Did you mean 'port'"),
        ("web = { prot = 1 }", 2, "Did you mean 'port'"),
        ("web.port = 1\nweb.tokn = 'x'", 3, "Did you mean 'token'"),
        ("[web]\ndevice = 'USB'", 3, "above the first [table]"),
        (ACTION * 2 + "retrys = 1", 6, "Did you mean 'retries'"),
        (ACTION + "[[action]]\nwebhok = 'http://localhost'", 5, "Did you mean 'webhook'"),
        ('[[action]]\nmqtt = "a"\nbody = """\nretian = 1\n"""\nretian = true', 7, "Did you mean 'retain'"),
        (ACTION + "[[action]]\nwebhook = 'http://localhost'\n[action.headers]\n'a b' = 'c'", 7, "plain name"),
        (ACTION + "event = 'comand'", 4, "Did you mean 'command'"),
        (ACTION + "intent = 'Enlarg'", 4, "Did you mean 'Enlarge'"),
        ("[[action]]\nrun = ['echo', '{levle}']", 3, "Did you mean 'level'"),
        ("[[action]]\nintent = 'Enlarge'\nrun = ['echo', '{level}']", 4, "no slot 'level'"),
        ("[action]\nrun = ['true']", 2, "[[action]]"),
        ("[[action]]\nintent = 'Enlarge'", 2, "exactly one of"),
        ("[[action]]\nrun = 'echo hello'", 3, "a program and its arguments"),
        ("[[action]]\nrun = ['{query}']", 3, "cannot choose the program"),
        ("[[action]]\nrun = ['/bin/sh', '-c', 'echo {query}']", 3, "as code"),
        ("[[action]]\nwebhook = 'http://{query}/'", 3, "no slot in its host"),
        ("[[action]]\nwebhook = 'localhost:80/x'", 3, "must be a URL"),
        ("[[action]]\nmqtt = 'a'\nbody = '{\"a\": \"{query}\"}'", 4, "not escaped for JSON"),
        ("[[action]]\ngpio = 4", 3, "either state"),
        ("[trigger]\nbutton = 4\n[[action]]\ngpio = 4\npulse = 1", 5, "push-to-talk button"),
        ("[[action]]\nsound = 'gone.wav'", 3, "no file"),
        ("threshold = 50", 2, "from 0 to 1"),
        ("threshold = nan", 2, "from 0 to 1"),
        ("[web]\nport = '8750'", 3, "without quotes"),
        ("[web]\nhost = '0.0.0.0'", 3, "needs a 'token'"),
        ("[web]\ntoken = '1234'", 3, "16 or more"),
        ("[web]\norigins = ['*']", 3, "not an origin"),
        ("device = “USB”", 2, "straight quotes"),
    ],
)
def test_a_mistake_is_refused_with_its_line_and_the_remedy(config, text, line, advice):
    path = config(text)
    with pytest.raises(PhayangError, match=f"^{re.escape(str(path))}:{line}: .*{re.escape(advice)}"):
        load_setup(read_config(path))


@pytest.mark.parametrize(
    "text", ["a = " + "[" * 5000 + "]" * 5000, "a" + ".a" * 50_000 + " = 1", "#" * 300_000], ids=len
)
def test_size_and_nesting_are_limited(config, text):
    with pytest.raises(PhayangError, match=r"too deeply|too long"):
        read_config(config(text))


def test_a_set_may_share_a_settings_name_but_a_misplaced_setting_is_caught(config):
    assert list(read_config(config(commands='[commands]\nplayer =\u00a0"commands.yaml"')).sets) == ["player"]
    with pytest.raises(PhayangError, match=r":3: 'device' names no command file"):
        read_config(config('device = "USB"', '[commands]\nmenu = "commands.yaml"'))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "tis-620"])
def test_windows_files_read_alike_and_paths_start_at_the_file(tmp_path, encoding):
    path = tmp_path / "a.toml"
    path.write_bytes('commands = "เมนู.txt"\r\n[trigger]\r\nwake = "สวัสดี"\r\n'.encode(encoding))
    config = read_config(path)
    assert (config.sets, config.trigger.wake) == ({"default": tmp_path / "เมนู.txt"}, "สวัสดี")


def test_the_example_loads_with_every_commented_line_switched_on(tmp_path):
    assert list(load_setup(read_config(EXAMPLE)).ears) == ["order", "confirm"]
    text = re.sub(r"(?m)^# (\w+ = |\[)", r"\1", EXAMPLE.read_text("utf-8"))
    text = re.sub(r'(?m)^(order|confirm|pages) = "', rf'\1 = "{EXAMPLE.parent}/', text)
    text = re.sub(r'(?m)^token = ".*"', 'token = "0123456789abcdef"', text)
    text = re.sub(r'(?m)^sound = ".*"', 'sound = "all.toml"', text)
    (tmp_path / "all.toml").write_text(text, "utf-8")
    setup = load_setup(read_config(tmp_path / "all.toml"))
    assert len({type(rule.action) for rule in setup.config.rules}) == 5


_KEYS = {
    "": "commands model threshold device player trigger web action mqtt dictation",
    "[trigger]": "wake wake_model button timeout chime push_to_talk",
    "[web]": "host port token origins pages",
    "[mqtt]": "host port version ca tls",
    "[[action]]": "run webhook mqtt gpio sound intent event",
    "[[action]]\nwebhook = 'http://localhost'": "headers json body method retries",
    "[[action]]\ngpio = 4": "state pulse active_low",
}
_VALUES = ["1", "-1.5", "inf", "true", "''", "'x'", "'{a}'", '"\\u0000"', "[]", "[1]", "['']", "[[]]", "{}", "{a = 1}"]
_VALUES += ["2026-01-01", "'http://['", "'http://a..b'", "'" + "x" * 300 + "'"]


@given(st.sampled_from([(table, key) for table, keys in _KEYS.items() for key in keys.split()]))
def test_any_value_for_any_key_is_read_or_refused_plainly(tmp_path_factory, place):
    path = tmp_path_factory.getbasetemp() / "any.toml"
    for value in _VALUES:
        path.write_text(f"{place[0]}\n{place[1]} = {value}")
        try:
            assert isinstance(read_config(path), Config)
        except PhayangError as error:
            assert re.match(rf"{re.escape(str(path))}:\d+: ", str(error))
