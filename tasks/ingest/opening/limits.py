"""How much a file may ask of the reader. docs/formats.md lists the same figures."""

LINE_BYTES = 1_000_000
COLUMNS = 10_000
HEAD_LINES = 200
# A logger may describe each of its channels above the header.
PREAMBLE_LINES = 5000
ARCHIVE_MEMBERS = 10_000
UNPACKED_BYTES = 100_000_000_000
# Measurements pack 3 to 30 times; only filler packs far better. Small files are let through.
PACKING_RATIO = 200
ALWAYS_UNPACKED_BYTES = 50_000_000
# A workbook cannot be read in pieces.
WORKBOOK_BYTES = 1_000_000_000
WORKBOOK_CELLS = 50_000_000
WORKBOOK_MEMORY_BYTES = 4_000_000_000
# Of one table's faults with the same column and rule. The others are only counted.
QUARANTINED_ALIKE = 10_000

# The size of a batch: of text, and of a typed table.
FIRST_BLOCK_BYTES = 65_536
BLOCK_BYTES = 8_000_000
BLOCK_CELLS = 1_500_000
WORKBOOK_PIECE_BYTES = 1_000_000


def most_unpacked(packed_bytes: int) -> int:
    return max(ALWAYS_UNPACKED_BYTES, packed_bytes * PACKING_RATIO)
