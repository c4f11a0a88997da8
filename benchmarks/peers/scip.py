"""SCIP on the 0/1 program. Its defaults are one thread and a gap of 0."""

import pyscipopt

from benchmarks.peers.common import Outcome, ZeroOneProgram


class Scip:
    def __init__(self, model):
        self.program = ZeroOneProgram(model._compile())
        self.scip = pyscipopt.Model()
        self.scip.hideOutput()
        self.scip.setParam("misc/catchctrlc", False)
        self.x = [self.scip.addVar(vtype="B") for _ in range(self.program.columns)]
        for terms, lower, upper in self.program.rows:
            self.scip.addCons(pyscipopt.ExprCons(self._sum(terms), lhs=lower, rhs=upper))
        self.scip.setObjective(self._sum(self.program.objective), "maximize")

    def _sum(self, terms):
        return pyscipopt.quicksum(factor * self.x[column] for column, factor in terms)

    def solve(self, time_limit):
        self.scip.setParam("limits/time", time_limit)
        self.scip.optimize()
        objective = (
            self.program.value([self.scip.getVal(x) for x in self.x]) if self.scip.getNSols() else None
        )
        return Outcome(self.scip.getStatus() in ("optimal", "infeasible"), objective, self.scip.getNNodes())
