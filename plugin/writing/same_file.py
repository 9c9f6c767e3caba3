"""Whether two paths name one file."""

import os
from pathlib import Path


def is_same_file(one: str | os.PathLike[str], other: str | os.PathLike[str]) -> bool:
    """False if either is not there, or is no path at all, such as a database's address."""
    try:
        first, second = Path(one).stat(), Path(other).stat()
        if first.st_ino and second.st_ino:
            return os.path.samestat(first, second)
        # WebDAV and sshfs on Windows give every file the inode 0, so only the names are left to compare.
        name, other_name = os.path.realpath(one), os.path.realpath(other)
    except (OSError, ValueError):
        return False
    # Whether the drive ignores letter case is not known.
    is_alike = (first.st_size, first.st_mtime_ns) == (second.st_size, second.st_mtime_ns)
    return name == other_name or (is_alike and name.casefold() == other_name.casefold())
