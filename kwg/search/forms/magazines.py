"""Follows what the units have on from one variant to the next, while their work is still being decided."""

from kwg.search.forms.holdings import FixtureRules
from kwg.search.forms.problem import Problem


class Magazines:
    """Nothing is known of later variants yet, so a unit makes room by taking off what it has not used for longest."""

    def __init__(self, problem: Problem) -> None:
        assert problem.fixtures
        self.at_hand = problem.fixtures.at_hand.copy()  # by fixture and kind
        self._rules = FixtureRules(problem)
        self._held = [sorted(today) for today in self._rules.today]  # by kind, the last used first

    def follow(self, kind: int, operations: set[int]) -> None:
        if not operations:
            return
        rules = self._rules
        held = dict.fromkeys(sorted(rules.needed(operations)))
        tools = set(rules.tools_of(operations, ()))
        for fixture in (fixture for fixture in self._held[kind] if fixture not in held):
            if len(tools) + len(added := rules.tools_of((), [fixture]) - tools) <= rules.slots[kind]:
                held |= dict.fromkeys(sorted(rules.brings(fixture)))
                tools |= added
        self.at_hand[self._held[kind], kind] = False
        self.at_hand[list(held), kind] = True
        self._held[kind] = list(held)
