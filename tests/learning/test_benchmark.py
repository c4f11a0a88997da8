import dataclasses
import json

from benchmarks import learning, recipes


def test_the_study_trains_what_is_missing_and_resumes(tmp_path, monkeypatch, capsys):
    monkeypatch.delenv("TIGHTBOUND_DATA", raising=False)
    monkeypatch.setattr(learning, "NETWORKS", {"gap": {"compact network": "assignment"}})
    brief = dataclasses.replace(recipes.RECIPES["assignment"], instances=4, steps=2)
    monkeypatch.setitem(recipes.RECIPES, "assignment", brief)
    arguments = ["--tables", "shares", "--seeds", "2", "--instances", "1", "--folder", str(tmp_path)]

    learning.main(arguments)
    rows = json.loads((tmp_path / "rows-generated-1.json").read_text())
    assert rows["roots gap even split"]["gap"] > rows["roots gap assignment-1"]["gap"] >= 0
    first = (tmp_path / "shares.md").read_text("utf-8")
    assert capsys.readouterr().out.count("trained") == 2

    learning.main(arguments)
    assert "trained" not in capsys.readouterr().out
    assert (tmp_path / "shares.md").read_text("utf-8") == first
