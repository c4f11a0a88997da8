import pytest
from support.files import LP, MPS, saved
from support.oracles import brute_force

import tightbound as tb


def test_rows_bound_a_variable_that_the_file_does_not(tmp_path):
    text = "max\n x + y\nst\n 3 x + 2 y <= 7\n y >= -2\nbounds\n y free\ngeneral\n x y\nend\n"
    (model,) = tb.read(saved(tmp_path, text))
    assert [(v.name, v.values[0], v.values[-1]) for v in model.all_variables] == [("x", 0, 3), ("y", -2, 3)]


def test_a_decimal_range_is_exact(tmp_path):
    # In floating point, 0.4 - 0.1 is a little over 0.3.
    text = "ROWS\n N o\n L r\nCOLUMNS\n x o 1 r 0.1\nRHS\n r 0.4\nRANGES\n r 0.1\nBOUNDS\n UI x 9\nENDATA\n"
    assert brute_force(tb.read(saved(tmp_path, text))[0]) == 3


def test_bounds_that_cross_are_infeasible(tmp_path):
    assert tb.solve(tb.read(saved(tmp_path, LP.replace("0 <= A", "4 <= A")))[0]).status == "infeasible"


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (MPS.replace(" UP BND       A           3\n", ""), "such as A, are read as 0 or 1"),
        (MPS.replace("OBJSENSE\n    MAX\n", "*SENSE:Maximize\n"), "maximising, as its *SENSE comment says"),
    ],
    ids=["bounds", "sense"],
)
def test_where_solvers_differ_the_reading_is_told(tmp_path, caplog, text, warning):
    assert brute_force(tb.read(saved(tmp_path, text))[0]) == 121.5
    assert warning in caplog.text


@pytest.mark.parametrize(
    ("text", "old", "new", "cause"),
    [
        (MPS, "7.5", "7,5", "line 14: '7,5' is not a number"),
        (MPS, "C         PAIR", "C         PEAR", "line 17: there is no row called 'PEAR'"),
        (MPS, "BND       B", "BND       Z", "line 26: there is no column called 'Z'"),
        (MPS, "RHS       GAIN", "RHS2      GAIN", "line 21: RHS has two sets"),
        (MPS, "ENDATA\n", "", "line 27: the file ends without ENDATA"),
        (MPS, "ENDATA", "SOS\nENDATA", "line 28: 'SOS' is no section"),
        (LP, "General\n A\n", "", "these are continuous: A"),
        (LP, "End\n", "", "line 12: the file ends without End"),
        (LP, "3 C <=", "3 C + 1 <=", "line 5: a constant on the left-hand side"),
        (LP, "+ 100", "+ [ A^2 ] / 2", "quadratic"),
        (LP, "0 <= A <= 3", "A free", "more or no bounds: A"),
        (LP, "5 A", "0.3333333333333333 A", "row weight: the weight of A has too many decimals"),
    ],
    ids=lambda value: value[:12],
)
def test_errors(tmp_path, text, old, new, cause):
    with pytest.raises(tb.InputError, match=cause):
        tb.read(saved(tmp_path, text.replace(old, new)))
