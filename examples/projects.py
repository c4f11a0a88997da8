"""Choose the projects of most profit under four budgets, from a spreadsheet.

`tightbound solve examples/projects.csv` does the same, but for the rule added below.
"""

from pathlib import Path

import tightbound as tb


def build():
    (model,) = tb.read(Path(__file__).with_name("projects.csv"))
    project = {variable.name: variable for variable in model.all_variables}
    # The new motor needs the test rig: motor - rig <= 0.
    model.add(tb.Linear([project["Motor redesign"], project["Test rig"]], [1, -1], upper=0))
    return model


if __name__ == "__main__":
    model = build()
    result = tb.solve(model)
    print(result)
    for variable in model.all_variables:
        if result.value(variable):
            print(" ", variable.name)
