"""An experiment: a method designs for the problem that it assumes, and its design is evaluated on the true one.

The library, the command and the tables all go through this class.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from bdris_wpt.base.errors import map_batch
from bdris_wpt.model.component_surface import built
from bdris_wpt.model.link_size import LinkSize
from bdris_wpt.model.problem import Problem, ProblemSpec
from bdris_wpt.model.propagation.seeds import solver_seed
from bdris_wpt.model.solution import Solution
from bdris_wpt.model.support import COMPONENTS, WAVEFORM
from bdris_wpt.solvers.designer import Designer, Realization
from bdris_wpt.solvers.evaluation import Evaluation, evaluate, require_feasible
from bdris_wpt.solvers.schemes import as_the_receivers_adapt
from bdris_wpt.solvers.waveform_rules import WAVEFORMS, waveform_by_rule


@dataclass(frozen=True, eq=False)
class Experiment(Designer):
    """A designer, and the true problem. `waveform` names the rule by which the sent waveform is chosen."""

    true: ProblemSpec
    waveform: str = "optimised"

    @property
    def cannot_design_for_hardware(self) -> bool:
        """Whether the components are real, and the method designs for ideal ones whatever is asked."""
        return not (self.true.hardware.is_ideal or COMPONENTS in self.method.supports)

    @property
    def designs_for_another_link(self) -> bool:
        """Whether the designer assumes other components or another channel than the true ones."""
        return self.assumed.hardware != self.true.hardware or bool(self.assumed.knowledge)

    def require_solvable(self, size: LinkSize) -> None:
        """Refuse what no design can be made for, on channels of this size. The workflow asks before any job starts."""
        of_knowledge = [feature for each in self.assumed.knowledge for feature in each.features()]
        of_waveform = [] if self.waveform == "optimised" else [WAVEFORM]
        further = [*self.true.shape(size).features(), *of_knowledge, *of_waveform]
        self.require_supported(self.assumed.shape(size), further)

    def require_feasible(self, batch: Sequence[Realization], designs: Sequence[Solution]) -> None:
        """Refuse a design that breaks a constraint which its designer knew. Any other is met by backing off."""
        map_batch(partial(require_feasible, self.assumed.on(batch[0].channel, batch[0].number)), designs)

    def evaluate(self, batch: Sequence[Realization], designs: Sequence[Solution]) -> Evaluation:
        """Return what the designs give on the true problem."""
        problems = [self._true_problem(realization) for realization in batch]
        sent = [self._as_sent(*pair) for pair in zip(batch, designs, strict=True)]
        if self.true.receiver.has_decoder and self.designs_for_another_link:
            sent = list(map(as_the_receivers_adapt, problems, sent))
        return evaluate(problems, sent)

    def _true_problem(self, realization: Realization) -> Problem:
        spec = self.true
        if not spec.rectifier.is_batch_invariant:
            spec = replace(spec, rectifier=spec.rectifier.for_realization(solver_seed(spec.seed, realization.number)))
        return spec.on(realization.channel, realization.number)

    def _as_sent(self, realization: Realization, design: Solution) -> Solution:
        """Return the design with the waveform of its rule, which sees the channel as the designer knew it."""
        rule, _ = WAVEFORMS[self.waveform]
        if rule is None:
            return design
        known = self.assumed.on(realization.channel, realization.number)
        cascade = built(design.surface, known.link, known.hardware).cascade(known.link)
        return design.changed(waveform=waveform_by_rule(rule, known, cascade))
