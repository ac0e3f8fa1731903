from graph_walks import load

from phayang import Recognizer
from phayang.audio.files import read_pcm
from phayang_tools.corpus import read_manifest

PLAYER = """
intents:
  SetVolume: {data: [{sentences: ["ตั้งค่าเสียง{0..999999:amount}เปอร์เซ็นต์"]}]}
  Rewind: {data: [{sentences: ["ย้อน[วีดีโอ]ไป{1..60:amount}(วินาที|นาที)"]}]}
"""
SPOKEN = {
    "ตั้งค่า เสียง ยี่ สิบ ห้า เปอร์เซนต์": ("SetVolume", 25),
    "ตั้งค่า เสียง ร้อย เปอร์เซนต์": ("SetVolume", 100),
    "ตั้งค่า เสียง ศูนย์ เปอร์เซนต์": ("SetVolume", 0),
    "ตั้งค่า เสียง เจ็ด สิบ ห้า เปอร์เซนต์": ("SetVolume", 75),
    "ย้อน วีดีโอ ไป สาม สิบ วินาที": ("Rewind", 30),
    "ย้อน วีดีโอ ไป สิบ ห้า วินาที": ("Rewind", 15),
}


def test_real_speech_fills_number_slots(tmp_path, corpus):
    recognizer = Recognizer("accurate", load(tmp_path, PLAYER, digits=True), threshold=0)
    clips = [clip for clip in read_manifest(corpus / "dev" / "player") if clip.text in SPOKEN]
    right = 0
    for clip in clips:
        intent, amount = SPOKEN[clip.text]
        heard = recognizer.feed(read_pcm(clip.audio)) + recognizer.finish()
        right += any((u.intent, u.slots) == (intent, {"amount": amount}) and str(amount) in u.text for u in heard)
    assert len(clips) == 12 and right >= 9
