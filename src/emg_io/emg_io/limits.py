"""Sets limits far above real use, past which a file is refused before it costs much time or memory."""

from emg_core.errors import MyographError

MOST_CHANNELS = 4096
MOST_LINE_CHARS = 1 << 20
MOST_HEADING_CHARS = 500  # that are searched for a unit, a rate or a program's mark
MOST_HEADER_LINES = 10_000
MOST_LINES_WITHOUT_SAMPLES = 1 << 20  # in a row; a spreadsheet may save that many empty ones
MOST_LOADED_BYTES = 4 << 30  # of a format that cannot be read in pieces
MOST_PACKING_RATIO = 200
_FREELY_UNPACKED_BYTES = 64 << 20


def check_channel_count(count: int) -> None:
    """Refuse so many channels that the file most likely has its samples along the rows."""
    if count > MOST_CHANNELS:
        raise MyographError(
            f"there are {count} channels, over the limit of {MOST_CHANNELS}; save one row per sample, not per channel"
        )


def check_loaded_size(byte_count: int) -> None:
    """Refuse a file that would take too much memory when it is loaded whole."""
    if byte_count > MOST_LOADED_BYTES:
        raise MyographError(
            f"it takes {byte_count / 2**30:.1f} GiB in memory, over the limit of {MOST_LOADED_BYTES >> 30} GiB; "
            "split it, or use CSV"
        )


def check_unpacked_size(unpacked_bytes: int, packed_bytes: int) -> None:
    """Refuse a file that is loaded whole, if it would take too much memory or is packed implausibly well."""
    check_loaded_size(unpacked_bytes)
    check_packing(unpacked_bytes, packed_bytes)


def check_packing(unpacked_bytes: int, packed_bytes: int) -> None:
    """Refuse a file that unpacks to far more than real samples would."""
    if unpacked_bytes > max(_FREELY_UNPACKED_BYTES, MOST_PACKING_RATIO * packed_bytes):
        raise MyographError(
            f"it unpacks to over {MOST_PACKING_RATIO} times its size, which is the limit; save it without compression"
        )
