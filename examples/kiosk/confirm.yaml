# The screen that asks "is this right?" hears only these, so nothing else can be taken for an answer.
language: th

intents:
  Accept:
    data:
      - sentences:
          - "(ยืนยัน|ตกลง|ถูกต้อง|ใช่)"
  Back:
    data:
      - sentences:
          - "(ย้อนกลับ|แก้ไข[รายการ]|สั่งเพิ่ม|ไม่ใช่)"
  Cancel:
    data:
      - sentences:
          - "ยกเลิก[ทั้งหมด|รายการ]"
