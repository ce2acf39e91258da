import runpy
from pathlib import Path


def test_a_program_written_against_the_first_release_runs(capsys):
    runpy.run_path(str(Path(__file__).with_name("first_release.py")))
    assert capsys.readouterr().out == "done\n"
