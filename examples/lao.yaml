# A room, in Lao. Try: ເປີດໄຟຫ້ອງນອນແດ່, or ຕັ້ງແອຊາວຫ້າອົງສາ
language: lo

intents:
  TurnOn:
    data:
      - sentences:
          - "ເປີດ{device}[[ຢູ່|ໃນ]{room}]"
  TurnOff:
    data:
      - sentences:
          - "(ປິດ|ມອດ){device}[[ຢູ່|ໃນ]{room}]"
  SetTemperature:
    data:
      - sentences:
          - "(ຕັ້ງ|ປັບ)ແອ[ເປັນ]{16..30:degrees}[ອົງສາ]"

lists:
  device:
    values:
      - { in: ໄຟ, out: light }
      - { in: ພັດລົມ, out: fan }
      - { in: "(ໂທລະພາບ|TV)", out: television }
  room:
    values:
      - { in: ຫ້ອງນອນ, out: bedroom }
      - { in: "(ເຮືອນ|ຫ້ອງ)ຄົວ", out: kitchen }

skip_words: [ກະລຸນາ, ຊ່ວຍ]

pronunciations:
  TV: ທີວີ
