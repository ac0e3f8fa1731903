"""The C library without Python, under the address and undefined-behaviour sanitisers."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
from decoder_speech import hear, hiss, model

from phayang import Commands, Recognizer, container, graph_file, load_commands
from phayang import model as model_file
from phayang._core import ffi, lib
from phayang.command_search import compile_graph
from phayang.model import aligned_block
from support.damage import EDGES, damaged
from support.programs import ROOT, environment, phayang, require_program

CORE = ROOT / "edge" / "core"
FLAGS = ["-std=c99", "-Wall", "-Wextra", "-Werror", "-O1", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
COMMANDS = """\
language: th
intents:
  SetVolume:
    data:
      - sentences: ["ตั้งค่าเสียง{0..100:level}เปอร์เซนต์"]
        slots: {level: 7, relative: false, gain: 0.5}
  Seek:
    data:
      - sentences: ["{way}วีดีโอไป{amount}วินาที"]
lists:
  way:
    values: [{in: ย้อน, out: back}, {in: เลื่อน, out: forward}]
  amount:
    range: {from: 1, to: 999999, multiplier: -0.5}
"""
SAID = ["ตั้งค่า เสียง เจ็ด สิบ ห้า เปอร์เซนต์", "ย้อน วีดีโอ ไป สิบ ห้า วินาที"]


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    folder, compiler = tmp_path_factory.mktemp("sanitised"), [require_program("cc"), *FLAGS, f"-I{CORE / 'include'}"]
    settings = [f"BUILD={folder / 'objects'}", f"LIBRARY={folder / 'core.so'}", f"CFLAGS={' '.join(FLAGS)}"]
    subprocess.run([require_program("make"), "-s", "-C", CORE, *settings], check=True)
    for source in (ROOT / "examples" / "c" / "commands.c", Path(__file__).with_name("decode_files.c")):
        subprocess.run([*compiler, source, *folder.rglob("*.o"), "-o", folder / source.stem], check=True)
    return folder


@pytest.fixture(scope="module")
def command_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("commands") / "player.yaml"
    path.write_text(COMMANDS, "utf-8")
    return path


def run(*command, sound=b""):
    env = environment(ASAN_OPTIONS="detect_leaks=0")  # the example frees nothing, as firmware would not
    return subprocess.run(command, input=sound, capture_output=True, timeout=600, env=env)


def decode_files(programs, folder, pcm, pairs):
    """The status and the amount of text for each pair of a model's and a graph's bytes."""
    paths = {file: folder / str(number) for number, file in enumerate({file for pair in pairs for file in pair})}
    for file, path in paths.items():
        path.write_bytes(file)
    pcm.tofile(folder / "sound")
    done = run(programs / "decode_files", folder / "sound", *(paths[file] for pair in pairs for file in pair))
    assert done.returncode == 0, done.stderr.decode()
    return np.array([line.split() for line in done.stdout.splitlines()], int).T


@pytest.mark.parametrize("name", ["compact", "accurate"])
def test_the_example_hears_what_python_hears(programs, command_file, player, talk, tmp_path, name):
    pcm = np.concatenate([player.pcm(SAID[0]), hiss(1), talk[0], hiss(1), player.pcm(SAID[1])])
    assert phayang("compile", command_file, "--model", name, "--out", tmp_path / "graph").returncode == 0

    done = run(programs / "commands", model(name).path, tmp_path / "graph", sound=pcm.tobytes())

    lines = [line.split("\t") for line in done.stdout.decode().splitlines()]
    assert done.returncode == 0, done.stderr.decode()
    assert [(line[2], sorted(line[4:])) for line in lines] == [
        ("SetVolume", ["gain=0.5", "level=75", "relative=false"]),
        ("(rejected)", []),
        ("Seek", ["amount=-7.5", "way=back"]),
    ]
    heard = hear(Recognizer(name, load_commands(command_file)), pcm)
    assert heard[2].slots == {"amount": -7.5, "way": "back"}
    for line, utterance in zip(lines, heard, strict=True):
        assert line[0] == f"{utterance.start:.2f}-{utterance.end:.2f}"
        assert line[3].split() == [word.text for word in utterance.words]


def test_the_example_names_a_file_of_the_wrong_kind(programs):
    done = run(programs / "commands", model().path, model().path)
    assert (done.returncode, done.stderr.decode()) == (1, f"{model().path}: not this kind of file\n")


def test_damaged_graphs_are_refused_or_harmless(programs, command_file, player, tmp_path):
    random, acoustic = np.random.default_rng(0), model().path.read_bytes()
    graph = graph_file.graph_bytes(load_commands(command_file).graph, model())
    torn = [graph[:size] for size in (0, 3, 35, 100, len(graph) - 4)]
    torn += [graph[:at] + bytes([graph[at] ^ 4]) + graph[at + 1 :] for at in random.integers(len(graph), size=20)]
    repaired = [damaged(graph, random) for _ in range(250)]

    pairs = [(acoustic, file) for file in torn + repaired]
    status, letters = decode_files(programs, tmp_path, player.tight("ลด เสียง")[:8000], pairs)

    assert (status[: len(torn)] != lib.PHY_OK).all()
    assert 40 < (status == lib.PHY_OK).sum() < 220
    assert (letters > 0).sum() > 30


def test_damaged_models_and_wild_settings_are_refused_or_harmless(programs, player, tmp_path):
    random = np.random.default_rng(1)
    sections = {tag: bytes(content) for tag, content in model().sections.items()}
    models = [damaged(model().path.read_bytes(), random) for _ in range(60)]
    for _ in range(40):
        settings = random.choice(EDGES, ffi.sizeof("phy_settings") // 4).astype("<i4")
        settings[0] = lib.PHY_SETTINGS_LAYOUT
        models.append(container.pack(model_file.KIND, model_file.VERSION, sections | {"SRCH": settings.tobytes()}))
    graph = graph_file.graph_bytes(player.commands.graph, model())

    status, letters = decode_files(programs, tmp_path, player.tight("ลด เสียง"), [(file, graph) for file in models])

    assert 5 < (status[:60] == lib.PHY_OK).sum() < 55
    assert (status[60:] == lib.PHY_OK).all()
    assert letters.any()


def test_a_beam_too_wide_for_its_pools_narrows_and_still_finds_the_command(programs, player, tmp_path):
    settings = ffi.new("phy_settings *")
    lib.phy_settings_of(model().handle, settings)
    settings.beam_q8 = 1000 * 256
    sections = {tag: bytes(content) for tag, content in model().sections.items()} | {
        "SRCH": bytes(ffi.buffer(settings))
    }
    words = sorted({word for text in player.clips for word in text.split()})
    filler = [" ".join(four) for four in np.random.default_rng(0).choice(words, (2000, 4))]
    graph = graph_file.graph_bytes(Commands.from_phrases([SAID[0], *filler]).graph, model())
    wide = container.pack(model_file.KIND, model_file.VERSION, sections)

    _, letters = decode_files(
        programs, tmp_path, player.pcm(SAID[0]), [(wide, graph), (model().path.read_bytes(), graph)]
    )

    assert letters[0] == letters[1] > 2 * len(SAID[0].encode())


def test_a_graph_for_other_states_is_refused(player):
    sections = container.unpack(graph_file.graph_bytes(player.commands.graph, model()), graph_file.KIND, 1)
    sections = {tag: bytes(content) for tag, content in sections.items()}
    file = container.pack(graph_file.KIND, 1, sections | {"HEAD": b"else" + sections["HEAD"][4:]})
    _memory, block = aligned_block(lib.phy_graph_size())
    arguments = (model().handle, ffi.from_buffer(file), len(file), ffi.new("phy_graph **"))
    assert lib.phy_graph_init(block, lib.phy_graph_size(), *arguments) == lib.PHY_ERR_MISMATCH


def test_wrong_calls_get_a_status(player):
    graph, out = compile_graph(player.commands, model()), ffi.new("phy_decoder **")
    size = graph.arena_bytes
    _memory, block = aligned_block(size + 1)
    assert lib.phy_decoder_size(ffi.NULL) == 0
    assert lib.phy_decoder_init(block, size - 1, graph.handle, 0, 0, out) == lib.PHY_ERR_MEMORY
    assert lib.phy_decoder_init(block + 1, size, graph.handle, 0, 0, out) == lib.PHY_ERR_MEMORY
    for arguments in [(ffi.NULL, 0, 0), (graph.handle, 2, 0), (graph.handle, 0, -1), (graph.handle, 0, 32769)]:
        assert lib.phy_decoder_init(block, size, *arguments, out) == lib.PHY_ERR_ARG
    assert lib.phy_decoder_finish(ffi.NULL) == lib.phy_decoder_feed(ffi.NULL, ffi.NULL, ffi.NULL) == ffi.NULL


def test_compile_will_not_write_over_its_input(command_file):
    done = phayang("compile", command_file, "--out", command_file)
    assert (done.returncode, command_file.read_text("utf-8")) == (2, COMMANDS)
