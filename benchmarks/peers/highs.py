"""HiGHS on the 0/1 program."""

import highspy
import numpy as np

from benchmarks.peers.common import Outcome, ZeroOneProgram


class Highs:
    def __init__(self, model):
        self.program = ZeroOneProgram(model._compile())
        self.highs = highs = highspy.Highs()
        for option, value in (("output_flag", False), ("threads", 1), ("mip_rel_gap", 0.0)):
            highs.setOptionValue(option, value)
        for _ in range(self.program.columns):
            highs.addBinary()
        for column, profit in self.program.objective:
            highs.changeColCost(column, profit)
        highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
        for terms, lower, upper in self.program.rows:
            columns, factors = np.array(terms, dtype=np.int64).reshape(-1, 2).T
            lower, upper = -np.inf if lower is None else lower, np.inf if upper is None else upper
            highs.addRow(lower, upper, len(terms), columns.astype(np.int32), factors.astype(np.float64))

    def solve(self, time_limit):
        self.highs.setOptionValue("time_limit", float(time_limit))
        self.highs.run()
        solution, statuses = self.highs.getSolution(), highspy.HighsModelStatus
        objective = self.program.value(solution.col_value) if solution.value_valid else None
        proven = self.highs.getModelStatus() in (statuses.kOptimal, statuses.kInfeasible)
        return Outcome(proven, objective, self.highs.getInfo().mip_node_count)
