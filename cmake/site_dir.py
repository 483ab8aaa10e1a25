# SPDX-License-Identifier: GPL-3.0-or-later
"""Prints the folder under a prefix that this interpreter searches for packages, if there is one."""

import site
import sys
from pathlib import Path


def site_dir(prefix: Path) -> Path:
    for folder in map(Path, [*site.getsitepackages(), site.getusersitepackages()]):
        # Exactly lib/pythonX/*-packages, so that /usr does not claim /usr/local's folder.
        if folder.parents[2] == prefix:
            return folder.relative_to(prefix)
    return Path("lib", f"python{sys.version_info.major}.{sys.version_info.minor}", "site-packages")


if __name__ == "__main__":
    print(site_dir(Path(sys.argv[1])))
