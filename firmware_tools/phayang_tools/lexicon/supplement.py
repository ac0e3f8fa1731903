"""Words that the dictionaries lack or misread, and that commands need. The readings are model-labelled.

Each is respelt so that the regular rules read it, with - between syllables and | between readings, best first.
"""

from phayang.thai.rules import read_by_rule
from phayang.thai.syllable import Reading, Syllable

_RESPELLINGS = """
ณ=นะ ธ=ทะ ก็=k-@@-z-2|k-@-z-2 บ่=บ่อ น้ำ=น้าม|น้ำ ได้=ด้าย|ได้ ไม้=ม้าย|ไม้ เก้า=ก้าว|เก้า เช้า=ช้าว|เช้า
เจ้า=จ้าว|เจ้า เท้า=ท้าว|เท้า ใต้=ต้าย|ใต้ เปล่า=ปล่าว|เปล่า เขา=เขา|เค้า ไหม=ไหม|มั้ย ฉัน=ฉัน|ชั้น หรือ=หรือ|รึ
หนึ่ง=หนึ่ง นึง=นึง มั้ย=มั้ย ค่ะ=ค่ะ|ขะ คะ=คะ นะ=นะ ครับ=ครับ หน่อย=หน่อย จ้ะ=จ้ะ จ๊ะ=จ๊ะ สิ=สิ|ซิ แหละ=แหละ หรอ=หรอ
เหรอ=เหรอ อย่างไร=หย่าง-ไร|ยัง-ไง เท่าไร=เท่า-ไร|เท่า-ไหร่ เมื่อไร=เมื่อ-ไร|เมื่อ-ไหร่ เพลา=เพลา|เพ-ลา สระ=สะ|สะ-หระ
กทม=กอ-ทอ-มอ โทร=โท ยี่=ยี่ เอ็ด=เอ็ด
กาแฟ=กา-แฟ ลาเต้=ลา-เต้ มอคค่า=ม็อก-ค่า มอคคา=ม็อก-ค่า อเมริกาโน่=อะ-เม-ริ-กา-โน่ อเมริกาโน=อะ-เม-ริ-กา-โน่
คาปูชิโน่=คา-ปู-ชิ-โน่ คาปูชิโน=คา-ปู-ชิ-โน่ เอสเปรสโซ่=z-e-s-3,pr-e-s-3,โซ่|เอ๊ด-เพร็ด-โซ่
เอสเปรสโซ=z-e-s-3,pr-e-s-3,โซ่|เอ๊ด-เพร็ด-โซ่ เอสเพรสโซ่=z-e-s-3,phr-e-s-3,โซ่ เอสเพรสโซ=z-e-s-3,phr-e-s-3,โซ่
มัทฉะ=มัด-ฉะ โกโก้=โก-โก้ คาราเมล=คา-รา-เมว|คา,รา,m-e-l-0 ไซรัป=ไซ-หรับ|ไซ-รับ วิปครีม=วิบ-ครีม สมูทตี้=สะ-มู้ด-ตี้
ครัวซองต์=ครัว-ซอง ช็อต=ช็อด ไซส์=ไซ้|s-a-j-3 ออเดอร์=ออ-เด้อ ออร์เดอร์=ออ-เด้อ พร้อมเพย์=พร้อม-เพ คิวอาร์=คิว-อา
ไวไฟ=ไว-ไฟ|วาย-ฟาย บลูทูธ=บลู-ทู้ด ยูทูบ=ยู-ทู้บ ยูทูป=ยู-ทู้บ กูเกิล=กู-เกิ้น เฟซบุ๊ก=f-ee-s-3,บุ๊ก เฟสบุ๊ค=f-ee-s-3,บุ๊ก
เน็ตฟลิกซ์=เน็ด-ฟลิก เพลย์ลิสต์=เพล,l-i-s-3 เพลย์=เพล รีโมท=รี-โหมด รีโมต=รี-โหมด โหมด=โหมด แอป=แอ๊บ แอพ=แอ๊บ
ล็อก=ล็อก ล็อค=ล็อก ล็อบบี้=ล็อบ-บี้ เซ็นเซอร์=เซ็น-เซ่อ เซนเซอร์=เซ็น-เซ่อ ฮีตเตอร์=ฮี้ด-เต้อ สวิตช์=สะ-วิด|สะ-หวิด
รีเซ็ต=รี-เซ็ด รีสตาร์ท=รี-สะ-ต๊าด สตาร์ท=สะ-ต๊าด เซลเซียส=s-e-l-0,s-iia-s-3|เซ็น-เซียด ฟาเรนไฮต์=ฟา-เร็น-ไฮ้
พลัส=phl-a-s-3 แอนด์=แอน ด็อกเตอร์=ด๊อก-เต้อ โอเค=โอ-เค เมล=เมว|m-ee-l-0 อีเมล=อี-เมว|อี,m-ee-l-0 อีเมล์=อี-เมว|อี,m-ee-l-0
"""


def supplement() -> dict[str, list[Reading]]:
    entries = (entry.split("=") for entry in _RESPELLINGS.split())
    return {word: list(dict.fromkeys(map(_read, respellings.split("|")))) for word, respellings in entries}


def _read(respelling: str) -> Reading:
    """Commas set off a syllable that only the notation can write."""
    syllables: list[Syllable] = []
    for part in respelling.split(","):
        if part.isascii():
            syllables.append(Syllable.parse(part))
        else:
            for letters in part.split("-"):
                (syllable,) = read_by_rule(letters)
                syllables.append(syllable)
    return tuple(syllables)
