"""The script that the walk-through shows, on the results that it saves."""

import os
import subprocess
import sys
from pathlib import Path

TOP = Path(__file__).parents[2]


def test_the_script_of_the_walk_through_draws_its_figure(tmp_path: Path) -> None:
    page = (TOP / "docs/file-to-figure.md").read_text(encoding="utf-8")
    script = page.split("```python\n")[1].split("```")[0]
    process = [os.environ["EDDYTOP"], "process", str(TOP / "recordings/mooring.vec")]
    subprocess.run([*process, "-o", "results.nc"], cwd=tmp_path, check=True)
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
    assert (tmp_path / "spectrum.pdf").read_bytes().startswith(b"%PDF")
