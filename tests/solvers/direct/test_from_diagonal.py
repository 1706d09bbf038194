"""`from_diagonal` keeps the search's noise out of a comparison of the two surfaces."""

from bdris_wpt import DirectSettings, Scenario, solve
from bdris_wpt.model.architectures.blocks import Diagonal
from bdris_wpt.solvers.direct.convex import siso
from bdris_wpt.solvers.direct.method import Direct


def test_fully_is_handed_the_diagonal_design_only_on_request(monkeypatch):
    handed = []
    search = siso.design

    def spy(problems, settings, seeds, incumbents):
        handed.append((problems[0].architecture.name, len(incumbents)))
        return search(problems, settings, seeds, incumbents)

    monkeypatch.setattr(siso, "design", spy)
    channel = Scenario(elements=4).draw(0)
    solve(channel)
    solve(channel, settings=DirectSettings(from_diagonal=True))
    assert handed == [("fully", 0), ("diagonal", 0), ("fully", 1)]


def test_the_setting_leaves_the_designs_of_diagonal_alone():
    diagonal = Diagonal("diagonal", 4)
    assert Direct(from_diagonal=True).identity(diagonal) == Direct().identity(diagonal)
