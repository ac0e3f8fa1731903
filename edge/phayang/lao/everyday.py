"""What Lao speakers add to a command."""

# One of each group may be said, in this order: ເປີດໄຟແດ່ເດີ້ເຈົ້າ.
PARTICLE_GROUPS = (("ແດ່", "ແນ່"), ("ເດີ", "ເດີ້", "ເນາະ"), ("ເຈົ້າ",))
