"""How long command files take to compile, and how large their graphs are."""

import gzip
import re
import time
from collections.abc import Iterator
from itertools import islice

import yaml

from phayang.errors import PhayangError
from phayang.grammar.commands import read_command_file
from phayang.grammar.compiler import compile_file
from phayang.thai.pronounce import Pronouncer
from phayang_tools.bench.context import Bench
from phayang_tools.evaluation.tables import Table

COLOURS = ("แดง", "เขียว", "ขาว", "ดำ", "ฟ้า", "ม่วง", "ส้ม", "เทา", "ชมพู", "เหลือง")
TEMPLATES = {
    "a range to 999,999": "โอน{0..999999:amount}บาท",
    "8 choices of 10 (100 million sentences)": f"({'|'.join(COLOURS)})" * 8,
    "10 words in any order (3.6 million sentences)": f"({';'.join(COLOURS)})",
}
HOME = {
    "areas": [f"ห้อง{colour}" for colour in COLOURS],
    "floors": ["ชั้นบน", "ชั้นล่าง"],
    "devices": {
        domain: [f"{thing}สี{colour}" for colour in COLOURS]
        for domain, thing in {"light": "โคมไฟ", "fan": "พัดลม", "climate": "แอร์", "media_player": "ลำโพง"}.items()
    },
}
NOTE = "CPU time from the file to the graph. The phrases are assistant commands from MASSIVE."


def run(bench: Bench) -> Iterator[Table]:
    files = {"a plain list of 3,000 phrases": bench.command_file(islice(_assistant_commands(bench), 3000))}
    documents: dict[str, object] = {
        name: {"intents": {"Test": {"data": [{"sentences": [template]}]}}} for name, template in TEMPLATES.items()
    }
    documents["Home Assistant's sentences, 10 areas, 40 devices"] = {"home_assistant": HOME}
    for name, document in documents.items():
        files[name] = bench.command_file([yaml.safe_dump(document)])

    rows = []
    for name, path in files.items():
        start = time.process_time()
        graph = compile_file(read_command_file(path)).graph
        rows.append([name, f"{time.process_time() - start:.2f} s", f"{graph.node_count:,}", f"{len(graph.arcs):,}"])
    yield Table("Compiling command files", ["file", "time", "nodes", "arcs"], rows, NOTE)


def _assistant_commands(bench: Bench) -> Iterator[str]:
    pronouncer = Pronouncer()
    with gzip.open(bench.corpus / "text" / "massive.txt.gz", "rt", encoding="utf-8") as lines:
        for line in filter(re.compile("[ก-ฮะ-ูเ-ไ็-์ ]{5,35}$").match, lines):
            try:
                pronouncer.phrase(line)
            except PhayangError:
                continue
            yield line.strip()
