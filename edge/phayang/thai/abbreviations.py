"""Abbreviations that are said in full. Any other is said by its letters, and these may be too."""

from phayang.thai.letters import INITIAL_SOUNDS
from phayang.thai.syllable import NO_CONSONANT, Reading, Syllable
from phayang.thai.tone_rules import written_tone

IN_FULL = {
    "ม.ค.": "มกราคม", "ก.พ.": "กุมภาพันธ์", "มี.ค.": "มีนาคม", "เม.ย.": "เมษายน", "พ.ค.": "พฤษภาคม", "มิ.ย.": "มิถุนายน",
    "ก.ค.": "กรกฎาคม", "ส.ค.": "สิงหาคม", "ก.ย.": "กันยายน", "ต.ค.": "ตุลาคม", "พ.ย.": "พฤศจิกายน", "ธ.ค.": "ธันวาคม",
    "น.": "นาฬิกา", "ชม.": "ชั่วโมง", "กม.": "กิโลเมตร", "ซม.": "เซนติเมตร", "มม.": "มิลลิเมตร", "กก.": "กิโลกรัม",
    "มล.": "มิลลิลิตร", "ตร.ม.": "ตารางเมตร", "บ.": "บาท", "ดร.": "ด็อกเตอร์", "นพ.": "นายแพทย์", "พญ.": "แพทย์หญิง",
    "น.ส.": "นางสาว", "ด.ช.": "เด็กชาย", "ด.ญ.": "เด็กหญิง", "รพ.": "โรงพยาบาล", "ร.ร.": "โรงเรียน", "รร.": "โรงเรียน",
    "ถ.": "ถนน", "ซ.": "ซอย", "จ.": "จังหวัด",
}  # fmt: skip


def letter_names(abbreviation: str) -> Reading:
    """กทม. as กอ ทอ มอ; empty unless it is all consonants and dots."""
    letters = abbreviation.replace(".", "")
    if not all(letter in INITIAL_SOUNDS for letter in letters):
        return ()
    return tuple(
        Syllable(INITIAL_SOUNDS[letter], "@@", NO_CONSONANT, written_tone(letter, "", "@@", NO_CONSONANT))
        for letter in letters
    )
