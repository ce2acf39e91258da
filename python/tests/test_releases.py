import runpy
from pathlib import Path

import pytest


@pytest.mark.parametrize("program", ["first_release.py", "second_release.py"])
def test_a_program_written_against_an_earlier_release_runs(program, capsys):
    runpy.run_path(str(Path(__file__).with_name(program)))
    assert capsys.readouterr().out == "done\n"
