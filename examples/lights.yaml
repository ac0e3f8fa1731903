# The lights of a home. Try: ช่วยเปิดไฟห้องนอนให้หน่อย, or หรี่ไฟห้องนั่งเล่นเหลือสามสิบเปอร์เซ็นต์
language: th

intents:
  TurnOn:
    data:
      - sentences:
          - "เปิดไฟ[<where>]"
  TurnOff:
    data:
      - sentences:
          - "(ปิด|ดับ)ไฟ[<where>]"
  SetBrightness:
    data:
      - sentences:
          - "(ตั้ง|ปรับ)(ไฟ|ความสว่าง)[<where>][เป็น|ไปที่]{brightness}[เปอร์เซ็นต์]"
          - "หรี่ไฟ[<where>]เหลือ{brightness}[เปอร์เซ็นต์]"
      - sentences:
          - "(เปิด|ปรับ)ไฟ[<where>][ให้]สว่าง[ที่]สุด"
        slots:
          brightness: 100
  Brighten:
    data:
      - sentences:
          - "เพิ่ม(แสง|ความสว่าง)[<where>][อีก[นิด]]"
          - "[ขอ]สว่าง(ขึ้น|กว่านี้)[อีก[นิด]]"
  Dim:
    data:
      - sentences:
          - "(หรี่ไฟ|ลดแสง|ลดความสว่าง)[<where>][ลง][อีก[นิด]]"
  SetColor:
    data:
      - sentences:
          - "เปลี่ยน[สี]ไฟ[<where>]เป็น[สี]{color}"
  TurnOffLater:
    data:
      - sentences:
          - "(ปิดไฟ[<where>];[ใน]อีก{1..120:minutes}นาที)" # in either order

expansion_rules:
  where: "[ใน|ที่]{room}"

lists:
  room:
    values:
      - { in: "ห้องนอน", out: bedroom }
      - { in: "ห้อง(นั่งเล่น|รับแขก)", out: living_room }
      - { in: "[ห้อง]ครัว", out: kitchen }
      - { in: "ห้องน้ำ", out: bathroom }
      - { in: "หน้าบ้าน", out: porch }
      - { in: "โรง[จอด]รถ", out: garage }
      - { in: "(ทั้งบ้าน|ทุกห้อง|ทั้งหมด)", out: all }
  brightness:
    range: { from: 0, to: 100 }
  color:
    values:
      - { in: "ขาว", out: white }
      - { in: "(เหลือง|วอร์มไวท์)", out: warm }
      - { in: "แดง", out: red }
      - { in: "เขียว", out: green }
      - { in: "(ฟ้า|น้ำเงิน)", out: blue }

# May be said before or after any command.
skip_words:
  - ช่วย
  - รบกวน
  - ให้
  - ด้วย
  - ที
