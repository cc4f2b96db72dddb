import sys

import zxcut
from zxcut.execution.job import CostEstimate
from zxcut.execution.resources import WorkerState
from zxcut.execution.stabiliser_sums import Splitter, StabiliserSum


def test_a_tree_may_be_deeper_than_the_recursion_limit():
    class Countdown(Splitter):
        name = size = split_cost = record = from_record = staticmethod(lambda _: 1)

        def split(self, problem):
            return [(zxcut.Scalar(1), []), (zxcut.Scalar(1), [problem - 1] * bool(problem))]

    depth = 3 * sys.getrecursionlimit()
    assert StabiliserSum(Countdown(), depth, CostEstimate(1)).run(0, WorkerState(0))[:2] == (depth + 2, depth + 2)
