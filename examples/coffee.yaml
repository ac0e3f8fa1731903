# A coffee kiosk. Try: ขอลาเต้เย็นสองแก้วหวานน้อยครับ
language: th

intents:
  Order:
    data:
      - sentences:
          - "[<want>]{drink}[{style}][{size}][{1..10:quantity}แก้ว][{sweetness}]"
          - "[<want>]{drink}[{style}][{size}]{sweetness}{1..10:quantity}แก้ว"
          - "[<want>]{drink}[{style}][{size}]แก้ว(นึง|เดียว)[{sweetness}]"
        slots:
          quantity: 1 # unless a number is said
  SetSweetness:
    data:
      - sentences:
          - "[<want>]{sweetness}"
  SetSize:
    data:
      - sentences:
          - "[<want>|เปลี่ยนเป็น]{size}"
  SetPlace:
    data:
      - sentences:
          - "(ทาน|กิน|ดื่ม)(ที่นี่|ที่ร้าน)"
        slots:
          place: here
      - sentences:
          - "[เอา|ซื้อ]กลับบ้าน"
        slots:
          place: takeaway
  Pay:
    data:
      - sentences:
          - "(จ่าย|ชำระ)[เงิน][ด้วย]{payment}"
          - "(คิดเงิน|จ่ายเงิน|เช็คบิล)[ด้วย]"
  Confirm:
    data:
      - sentences:
          - "ยืนยัน[รายการ]"
          - "ตกลง"
          - "[เอา]แค่นี้"
  RemoveLast:
    data:
      - sentences:
          - "(ลบ|ไม่เอา)(แก้ว|รายการ)(ล่าสุด|สุดท้าย|เมื่อกี้)"
  Cancel:
    data:
      - sentences:
          - "ยกเลิก[ทั้งหมด|รายการ]"
          - "เริ่มใหม่"
  CallStaff:
    data:
      - sentences:
          - "[ช่วย]เรียกพนักงาน[ให้]"

expansion_rules:
  want: "(ขอ|เอา|สั่ง|รับ|อยากได้)"

lists:
  drink:
    values:
      - { in: "เอสเปรสโซ", out: espresso }
      - { in: "(อเมริกาโน|กาแฟดำ)", out: americano }
      - { in: "ลาเต้", out: latte }
      - { in: "คาปูชิโน", out: cappuccino }
      - { in: "มอคค่า", out: mocha }
      - { in: "ชาไทย", out: thai_tea }
      - { in: "(ชาเขียว|มัทฉะ)", out: green_tea }
      - { in: "โกโก้", out: cocoa }
  style:
    values:
      - { in: "ร้อน[ๆ]", out: hot }
      - { in: "เย็น[ๆ]", out: iced }
      - { in: "ปั่น", out: blended }
  size:
    values:
      - { in: "(แก้ว|ขนาด)เล็ก", out: small }
      - { in: "(แก้ว|ขนาด)กลาง", out: medium }
      - { in: "(แก้ว|ขนาด)ใหญ่", out: large }
  sweetness: # per cent of the usual syrup
    values:
      - { in: "(ไม่หวาน|ไม่ใส่น้ำตาล)", out: 0 }
      - { in: "หวานน้อย", out: 50 }
      - { in: "หวานปกติ", out: 100 }
      - { in: "(หวานมาก|เพิ่มหวาน)", out: 150 }
  payment:
    values:
      - { in: "เงินสด", out: cash }
      - { in: "บัตร[เครดิต]", out: card }
      - { in: "(พร้อมเพย์|QR)", out: promptpay }

# Latin letters need a sound, and loan words are often not said as they are spelled.
pronunciations:
  QR: คิวอาร์
  เอสเปรสโซ: เอ๊ด เพร็ด โซ่
  อเมริกาโน: อะ เม ริ กา โน่
  คาปูชิโน: คา ปู ชิ โน่
  มอคค่า: ม็อก ค่า
