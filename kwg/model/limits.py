"""The largest input that kwg takes. docs/formats.md lists the same figures.

The sizes lie well above any real plant's, and low enough that a file is refused before it exhausts memory or time.
"""

FILE_BYTES = 50_000_000
WRITTEN_BYTES = 1_000_000_000  # of a file that kwg wrote, which has no limit on its values
TOML_BYTES = 5_000_000
SHEET_BYTES = 100_000_000
UNPACKED_BYTES = 300_000_000
NESTING = 32
VALUES = 2_000_000
TABLE_ROWS = 300_000
TABLE_CELLS = 5_000_000
PROCESSES = 50_000
OPERATIONS = 50_000
STEPS = 250_000
ORDERS = 250_000
UNITS = 5_000
SLOTS = 10**9
QUANTITY = 10**15
SECTION_CELLS = 50_000_000  # operations times units: the array that a balancer returns
FACTOR = 10**6
TOOLS = 100_000  # a wide one counts once for each of its slots
TOOL_SLOTS = 1_000
SHOP_CELLS = 5_000_000  # operations times units, where units differ or tools are named: the table of factors
RUNS = 100_000

# Kernels double loads and add two together in 64-bit integers.
TICKS = 4 * 10**18
