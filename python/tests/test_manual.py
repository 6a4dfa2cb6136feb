import re
import subprocess
import sys

import pytest


def printed(*arguments, folder):
    done = subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_page_runs_from_top_to_bottom(root, tmp_path):
    blocks = re.findall(r"```python\n(.*?)```", (root / "docs/guides/python.md").read_text(), re.S)
    (tmp_path / "page.py").write_text("\n".join(blocks))
    assert "blocks least" in printed("page.py", folder=tmp_path)
    assert (tmp_path / "out/report.html").exists()


@pytest.mark.parametrize(
    ("name", "said"),
    [("own_oracle", "normal-tail"), ("own_policy", "cautious blocks least"), ("learner", "learned blocks least")],
)
def test_the_examples_find_what_they_promise(root, tmp_path, name, said):
    assert said in printed(root / f"python/examples/{name}.py", folder=tmp_path)
