"""Run a command, and write its time and peak memory to a file: `python meter.py FILE COMMAND...`.

Linux starts a process's peak memory at its parent's. So a benchmark that holds much data starts this small script,
which starts the command.
"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path


def main(report, *command):
    started = time.perf_counter()
    _, status, usage = os.wait4(subprocess.Popen(command).pid, 0)
    figures = {
        "seconds": time.perf_counter() - started,
        "megabytes": usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3),
        "processor_s": usage.ru_utime + usage.ru_stime,
    }
    Path(report).write_text(json.dumps(figures))
    sys.exit(bool(status))


if __name__ == "__main__":
    main(*sys.argv[1:])
