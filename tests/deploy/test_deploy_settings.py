"""What `make deploy` checks and says before it touches anything."""

import shutil

import pytest
from deploying import make

from phayang.daemon.config import read_config
from phayang.daemon.setup import load_setup
from phayang.errors import PhayangError
from phayang.model import load_model
from phayang_deploy.settings import read_settings
from phayang_deploy.targets import ARMV6
from support.debian import write_files
from support.profiles import profile_file, unchanged
from support.programs import ROOT

# No test here may connect. If one did, this would stand for ssh, and fail.
NO_SSH = "SSH=false"


def test_bare_deploy_explains_the_three_forms_whatever_the_shell_calls_host():
    done = make("deploy", NO_SSH, env={"HOST": "laptop"})
    assert done.returncode == 0
    assert all(f"make deploy {form}" in done.stdout for form in ("HOST=", "IMAGE=", "IMAGE=raspios.img.xz DEVICE="))


def test_a_dry_run_prints_the_plan_and_takes_any_file_name(tmp_path):
    commands = tmp_path / "it's $HOME `id` คำสั่ง.txt"
    commands.write_text("เปิดไฟ\n", "utf-8")
    done = make("deploy", "HOST=a@one,two", f"COMMANDS={commands}", "DRY_RUN=1", NO_SSH)
    assert done.returncode == 0, done.stderr
    assert str(commands) in done.stdout
    assert "1. on each of a@one, two" in done.stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["deploy", "HOST=pi", "COMMANDS=nowhere.txt"], "nowhere.txt"),
        (["deploy", "HOST=pi", "IMAGE=a.img"], "either HOST or IMAGE"),
        (["deploy", "HOST=pi", "WIFI=home"], "WIFI goes with IMAGE"),
        (["deploy", "HOST=-oProxyCommand=x"], "is not a host"),
        (["deploy", "IMAGE=LICENSE"], "LICENSE: has no partition table"),
        (["rollback"], "Name the devices"),
    ],
)
def test_a_mistake_is_named_before_any_connection(arguments, message):
    done = make(*arguments, NO_SSH)
    assert done.returncode != 0
    assert message in done.stderr
    assert "==" not in done.stderr
    assert "Traceback" not in done.stderr


def test_the_kiosk_example_loads_from_the_files_that_are_sent(tmp_path):
    settings = read_settings(ROOT / "examples/kiosk/phayang.toml", None, None)
    for name, source in settings.files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(source, tmp_path / name)
    config = read_config(tmp_path / settings.config)
    assert list(load_setup(config).ears) == ["order", "confirm"]
    assert (config.web.pages / "index.html").is_file()
    assert "config/lights.yaml" not in settings.files


def test_only_what_the_config_names_is_sent(tmp_path):
    config = """
        commands = "list.txt"
        [[action]]
        intent = "เปิดไฟ"
        run = ["python3", "act.py", "..", "/etc/hostname"]
        [[action]]
        intent = "เปิดไฟ"
        sound = "sounds/{intent}.wav"
    """
    others = dict.fromkeys(["act.py", "sounds/เปิดไฟ.wav", "sounds/notes.txt", "private.key"], "")
    write_files(tmp_path / "site", {"phayang.toml": config, "list.txt": "เปิดไฟ\n", **others})
    sent = read_settings(tmp_path / "site/phayang.toml", None, None).files
    assert sorted(sent) == ["config/act.py", "config/list.txt", "config/phayang.toml", "config/sounds/เปิดไฟ.wav"]


def test_profiles_are_checked_and_sent_unless_they_are_the_devices_own(tmp_path):
    def settings(profile, wake_profile):
        config = (
            f'commands = "list.txt"\nprofile = "{profile}"\n[trigger]\nwake = "น้องฟ้า"\nwake_profile = "{wake_profile}"'
        )
        write_files(tmp_path, {"a.toml": config, "list.txt": "เปิดไฟ\n"})
        return read_settings(tmp_path / "a.toml", None, None)

    for model in map(load_model, ("accurate", "compact")):
        (tmp_path / f"{model.name}.profile").write_bytes(profile_file(model, unchanged(model)))
    sent = settings("accurate.profile", "compact.profile")
    assert {"config/accurate.profile", "config/compact.profile"} < sent.files.keys()
    assert sent.description(ARMV6)["model"] is None  # not compact, which the profile would not fit
    assert sorted(settings("/var/lib/phayang/a", "/var/lib/phayang/b").files) == ["config/a.toml", "config/list.txt"]
    with pytest.raises(PhayangError, match="does not fit"):
        settings("compact.profile", "compact.profile")


def test_an_action_for_an_unknown_intent_is_refused(tmp_path):
    write_files(tmp_path, {"a.toml": '[[action]]\nintent = "Pay"\nrun = ["true"]\n', "list.txt": "เปิดไฟ\n"})
    with pytest.raises(PhayangError, match="Pay"):
        read_settings(tmp_path / "a.toml", tmp_path / "list.txt", None)


@pytest.mark.parametrize("in_the_config", [True, False])
def test_what_training_left_beside_a_model_is_not_sent(tmp_path, in_the_config):
    shutil.copytree(ROOT / "models" / "compact", tmp_path / "mine")
    config = 'commands = "list.txt"\n' + 'model = "mine"\n' * in_the_config + '[web]\npages = "pages"\n'
    left = {"mine/dropped.tsv": "", "mine/work/sounds.pcm": ""}
    write_files(tmp_path, {"a.toml": config, "list.txt": "เปิดไฟ", "pages/work/index.html": ""} | left)
    settings = read_settings(tmp_path / "a.toml", None, None if in_the_config else str(tmp_path / "mine"))
    sent = {str(path.relative_to(tmp_path)) for path in settings.files.values()}
    assert {"mine/acoustic.phy", "mine/dictation.json", "pages/work/index.html"} <= sent
    assert sent.isdisjoint(left)
