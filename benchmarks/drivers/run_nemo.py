"""`run_nemo.py PROGRAM FOLDER`: run a Datalog program with Nemo and write the tables that it exports."""

import re
import sys
from pathlib import Path

if __name__ == "__main__":
    import nmo_python  # type: ignore[import-not-found]

    program = Path(sys.argv[1]).read_text(encoding="utf-8")
    engine = nmo_python.NemoEngine(nmo_python.load_string(program))
    engine.reason()
    output = nmo_python.NemoOutputManager(sys.argv[2], overwrite=True)
    for table in re.findall(r"^@export (\w+)", program, re.MULTILINE):
        engine.write_result(table, output)
