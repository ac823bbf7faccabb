"""The limits of a suite, each checked before anything is built."""

MOST_CASES = 100_000
MOST_SEED = 2**32 - 1
MOST_FILE_BYTES = 10_000_000
