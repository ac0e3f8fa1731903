"""The report of `phayang-tools evaluate`, made from real speech and read in Chromium."""

import json
from dataclasses import replace

import pytest
from playwright.sync_api import sync_playwright

from phayang_tools.cli import main
from phayang_tools.corpus import read_manifest
from phayang_tools.evaluation.confusions import WordAligner
from phayang_tools.evaluation.rig import PATIENCE_SECONDS
from phayang_tools.evaluation.scoring import spoken
from phayang_tools.evaluation.thresholds import Point, best_of
from support.browser import launch
from support.corpora import as_common_voice, as_kaldi, write_lines
from support.programs import json_lines, phayang, phayang_tools

MARKUP = "<img/src=x.png>&amp;</td>"
TOO_HIGH = 0.99


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture
def show(browser):
    """Opens a report at a phone's width."""
    page, addresses = browser.new_page(viewport={"width": 360, "height": 740}), []
    page.set_default_timeout(1000 * PATIENCE_SECONDS)
    page.on("request", lambda request: addresses.append(request.url))

    def show(path):
        page.goto(path.as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        assert [address for address in addresses if not address.startswith("data:")] == [path.as_uri()]
        return page

    yield show
    page.close()


def cells(page, selector):
    rows = page.locator(f"{selector} tbody tr").all_inner_texts()
    return [[" ".join(cell.split()) for cell in row.split("\t")] for row in rows]


@pytest.fixture(scope="module")
def site(corpus, tmp_path_factory):
    """Segments in a Kaldi folder, of which about half are listed commands, evaluated at too high a threshold."""
    folder, clips = tmp_path_factory.mktemp("site"), read_manifest(corpus / "dev" / "social")[:60]
    phrases = sorted({clip.text for clip in clips})[:11]
    data = as_kaldi(clips, folder)
    commands, report = write_lines(folder / "commands.txt", phrases), folder / "report.html"
    options = ["--corpus", data, "--commands", commands, "--model=compact", "--format=json"]
    done = phayang_tools("evaluate", *options, f"--threshold={TOO_HIGH}", "--report", report)
    assert done.returncode == 0, done.stderr
    return clips, phrases, commands, report, json.loads(done.stdout)


def test_the_suggested_threshold_gives_the_stated_figures_in_transcribe(site, show):
    clips, phrases, commands, report, printed = site
    page = show(report)
    option = page.locator(".advice code").inner_text().split()
    assert float(option[1]) == printed["suggested"]["threshold"] < TOO_HIGH

    options = ["--commands", commands, "--model=compact", "--format=json", *option]
    heard = json_lines(phayang("transcribe", *(clip.audio for clip in clips), *options).stdout)
    intents = [[each["intent"] for each in result["utterances"] if each["intent"]] for result in heard]
    pairs = [(clip.text, found) for clip, found in zip(clips, intents, strict=True)]
    own = [found == [text] for text, found in pairs if text in phrases]
    others = [bool(found) for text, found in pairs if not any(phrase in text for phrase in phrases)]
    assert printed["suggested"]["right_accepts"] == {"count": sum(own), "total": len(own)}
    assert printed["suggested"]["false_accepts"] == {"count": sum(others), "total": len(others)}
    _, misses, _, false_accepts = cells(page, "#threshold")[0]
    assert misses.endswith(f" {own.count(False)}/{len(own)}")
    assert false_accepts.endswith(f" {sum(others)}/{len(others)}")
    assert sum(own) > printed["groups"]["all"]["right_accepts"]["count"]


def test_the_page_agrees_with_the_printed_figures(site, show):
    *_, report, printed = site
    page, right = show(report), printed["groups"]["all"]["right_accepts"]
    speakers = {name.removeprefix("speaker "): each for name, each in printed["groups"].items() if "speaker" in name}
    assert {row[0]: row[2].split()[1] for row in cells(page, "#speakers")} == {
        name: "{count}/{total}".format(**figures["right_accepts"]) for name, figures in speakers.items()
    }
    errors = right["total"] - right["count"] + printed["groups"]["all"]["false_accepts"]["count"]
    assert sum(int(row[2].split()[0]) for row in cells(page, "#confusions")) == errors > 0
    assert f"of {errors} clips" in page.locator("#worst").inner_text()
    curve = page.get_by_role("img", name="Errors by threshold").locator("polyline.misses")
    heights = [float(spot.split(",")[1]) for spot in curve.get_attribute("points").split()]
    assert (len(heights), heights[-1]) == (99, min(heights))
    assert page.get_by_role("img", name="Misses against false accepts").locator("circle").count() == 2
    assert page.evaluate("document.fonts.ready.then(fonts => [...fonts].map(font => font.status))") == ["loaded"]
    assert b"data:audio" not in report.read_bytes()


@pytest.mark.parametrize(
    ("intents", "obstacle"),
    [(["a", MARKUP], "no clip holds speech outside the list"), ([MARKUP, ""], "too few clips"), ([""], "no clip is a")],
)
def test_few_clips_get_no_suggestion_and_text_stays_text(intents, obstacle, corpus, tmp_path, show, capsys):
    clips = read_manifest(corpus / "dev" / "social")
    rows = [f"{clip.audio}\t{MARKUP}\t{MARKUP}\t{intent}" for clip, intent in zip(clips, intents, strict=False)]
    write_lines(tmp_path / "manifest.tsv", ["audio\tspeaker\ttext\tintent", *rows])
    commands, report = write_lines(tmp_path / "<b>.txt", [clips[0].text]), tmp_path / "report.html"
    options = ["--commands", commands, "--model=compact", "--report", report, "--report-audio"]
    assert main(["evaluate", "--corpus", *map(str, [tmp_path, *options])]) == 0
    assert obstacle in capsys.readouterr().out

    page = show(report)
    assert obstacle in page.locator(".advice").inner_text()
    assert cells(page, "#speakers")[0][0] == page.locator("#worst dd").first.inner_text() == MARKUP
    assert page.locator("img, header b").count() == 0
    assert page.locator("audio").first.evaluate("audio => audio.play().then(() => audio.duration)") > 0.5


def test_a_report_on_dictation_from_common_voice(corpus, tmp_path, show, capsys):
    clip = next(clip for clip in read_manifest(corpus / "dev" / "player") if "เสียง" in clip.text)
    clips = [replace(clip, text=clip.text.replace("เสียง", "แมว"), speaker=name) for name in "abc"]
    (as_common_voice(clips, tmp_path) / "clips" / "common_voice_th_2.mp3").unlink()
    report = tmp_path / "out" / "report.html"
    assert main(["evaluate", "--corpus", str(tmp_path), "--model=compact", "--report", str(report)]) == 1
    assert "left out 1: its audio file is missing" in capsys.readouterr().err
    assert "th_2.mp3" in (tmp_path / "out" / "report.dropped.tsv").read_text()

    page = show(report)
    assert ["แมว", "เสียง", "2"] in cells(page, "#confusions")
    said, heard = (page.locator("#worst dd").nth(at).locator("mark").all_inner_texts() for at in (0, 1))
    assert "แมว" in said
    assert "เสียง" in heard
    assert len(cells(page, "#speakers")) == 2
    assert cells(page, "#dropped") == [["its audio file is missing", "1"]]


def test_a_report_cannot_overwrite_a_manifest_and_a_bad_place_is_told_first(tmp_path, capsys):
    manifest = write_lines(tmp_path / "manifest.tsv", ["no heading"])
    with pytest.raises(SystemExit, match="2"):
        main(["evaluate", "--corpus", str(tmp_path), "--report", str(manifest)])
    assert main(["evaluate", "--corpus", str(tmp_path), "--model=compact", "--report", f"{manifest}/a.html"]) == 1
    assert "cannot be written" in capsys.readouterr().err


def test_the_best_threshold_lies_mid_way_in_the_widest_run_and_fears_false_accepts():
    errors = [(0, 2), (3, 0), (4, 0), (3, 0), (3, 0), (3, 0), (9, 0)]
    curve = [Point(step / 10, 20, misses, 0, 20, accepts) for step, (misses, accepts) in enumerate(errors)]
    assert best_of(curve).threshold == 0.4


def test_punctuation_is_not_spoken_but_signs_in_numbers_are():
    assert spoken('"ตอน 8:30, ลบ -1.5 (องศา)?"') == "ตอน 8:30 ลบ -1.5 องศา"


def test_words_are_aligned_without_spaces():
    stretches = WordAligner().stretches("แมวกินปลา ตัวใหญ่ wifi", "หมากินปลาตัวใหญ่")
    assert stretches == [("แมว", "หมา"), ("กินปลาตัวใหญ่", "กินปลาตัวใหญ่"), ("wifi", "")]
