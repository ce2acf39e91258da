import re
import subprocess
import sys
from pathlib import Path

import pytest

MANUAL = Path(__file__).parents[2] / "docs" / "python.md"
EXAMPLES = re.findall(r"```python\n(.*?)```", MANUAL.read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize("example", EXAMPLES, ids=range(len(EXAMPLES)))
def test_an_example_runs_as_a_script_with_only_what_it_says_it_needs(example, tmp_path):
    needs = " ".join(re.findall(r"# pip install .*", example))
    absent = [name for name in ("mpmath", "pandas", "dask") if name not in needs]
    script = tmp_path / "example.py"
    script.write_text(f"import sys; sys.modules.update(dict.fromkeys({absent}))\n{example}")
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, cwd=tmp_path)
    assert done.returncode == 0 and done.stdout, done.stderr
    for promised in re.findall(r"# → (.*?)…?$", example, re.MULTILINE):
        assert promised in done.stdout
