"""Compile and run itpp.cpp: `itpp.py jakes|vehicular BLOCK...`. It needs g++ and libitpp-dev."""

import subprocess
import sys
from pathlib import Path

source = Path(__file__).with_suffix(".cpp")
program = Path(sys.prefix) / "itpp-peer"
if not program.exists() or program.stat().st_mtime < source.stat().st_mtime:
    compiler = ["g++", "-O3", "-march=native", str(source), "-o", str(program), "-litpp"]
    if subprocess.run(compiler, check=False).returncode:
        sys.exit("cannot build the IT++ peer; on Debian: apt-get install g++ libitpp-dev")
subprocess.run([program, *sys.argv[1:]], check=True)
