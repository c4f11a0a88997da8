"""Roster a small ward for a week: work rules along each nurse's row, and cover down each day's column."""

import numpy as np

import tightbound as tb

NURSES = ["A", "B", "C", "D", "E", "F"]
DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
WORK = ["day", "night"]


def build():
    model = tb.Model("ward")
    shift = model.variables((len(NURSES), len(DAYS)), ["off", *WORK], name="shift")

    for nurse in shift:
        model.add(tb.consecutive(nurse, WORK, least=2, most=4, open_ends=True))
        model.add(tb.forbid_pattern(nurse, ["night", "day"]))
        model.add(tb.count(nurse, WORK, least=3, most=5))
        model.add(tb.count(nurse, "night", most=2))
    for day, needed in zip(shift.T, [3, 3, 3, 3, 3, 2, 2], strict=True):
        model.add(tb.count(day, "day", least=needed))
        model.add(tb.count(day, "night", least=1, most=1))

    model.forbid(shift[0], "night")  # A works no nights
    model.fix(shift[3, 4], "off")  # D has Friday off

    # How little each nurse wants each shift, from 0 to 9. A day off costs nothing.
    dislike = np.random.default_rng(0).integers(0, 10, (*shift.shape, 3))
    dislike[:, :, 0] = 0
    model.minimize(shift, dislike)
    return model


if __name__ == "__main__":
    model = build()
    result = tb.solve(model)
    print(result)
    roster = result.value(model.all_variables.reshape(len(NURSES), len(DAYS)))
    print(" ", *(f"{day:5}" for day in DAYS))
    for nurse, row in zip(NURSES, roster, strict=True):
        print(nurse, *(f"{'.' if entry == 'off' else entry:5}" for entry in row))
