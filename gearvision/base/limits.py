"""How large an input may be. Each limit is far above real use and is checked before the costly step."""

MAX_PIXELS = 200_000_000
MAX_IMAGE_BYTES = 2_000_000_000
MAX_POINTS = 5_000_000
MAX_TABLE_BYTES = 400_000_000
MAX_DOCUMENT_BYTES = 50_000_000
MIN_TEETH = 5
MAX_TEETH = 1000
MAX_DRAWING_BYTES = 20_000_000
MAX_ENTITIES = 100_000  # of a drawing, with its blocks expanded
MAX_BLOCK_DEPTH = 16
MAX_DRAWING_POINTS = 2_000_000
