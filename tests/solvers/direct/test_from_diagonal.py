"""`from_diagonal` keeps the search's noise out of a comparison of the two surfaces."""

from bdris_wpt import DirectSettings, Scenario, solve
from bdris_wpt.base.parameters import identity_of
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
    for architecture, is_same in (("diagonal", True), ("fully", False)):
        first, second = (
            identity_of(Direct(from_diagonal=each), {"architecture": architecture}) for each in (True, False)
        )
        assert (first == second) == is_same
