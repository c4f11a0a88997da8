"""Plan one employee's four weeks for the most pay, within the work rules."""

import numpy as np

import tightbound as tb

WORK = ["early", "late", "night"]
WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]


def build():
    model = tb.Model("employee")
    weeks = model.variables((4, 7), ["off", *WORK], name="day")
    days = weeks.ravel()

    model.add(tb.consecutive(days, WORK, least=2, most=5))
    model.add(tb.consecutive(days, "off", least=2, open_ends=True))
    model.add(tb.consecutive(days, "night", least=2, most=3))
    # Eleven hours' rest between shifts.
    model.add(tb.forbid_pattern(days, ["night", ["early", "late"]]))
    model.add(tb.forbid_pattern(days, ["late", "early"]))
    model.add(tb.count(days, "night", most=4, window=14))
    model.add(tb.Linear(days, {"early": 7.5, "late": 7.5, "night": 10}, lower=140, upper=150))
    # A weekend is worked whole or not at all, and at most two are.
    whole = [("off", "off"), *((saturday, sunday) for saturday in WORK for sunday in WORK)]
    model.add(tb.Table(weekend, whole) for weekend in weeks[:, 5:])
    model.add(tb.count(weeks[:, 5], WORK, most=2))

    model.fix(weeks[1, 3:5], "off")  # leave
    model.forbid(weeks[:, 1], ["late", "night"])  # an evening class on Tuesdays

    pay = np.tile([0, 150, 165, 250], (4, 7, 1))
    pay[:, 5:, 1:] += 60
    model.maximize(weeks, pay)
    return model


if __name__ == "__main__":
    model = build()
    result = tb.solve(model)
    print(result)
    for row in [WEEKDAYS, *result.value(model.all_variables.reshape(4, 7))]:
        print(*(f"{entry:5}" for entry in row))
