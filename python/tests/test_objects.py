import inspect
from fractions import Fraction

import numpy
import pandas
import polars
import pytest

import lfsat
from lfsat import Enum, F, G, Int, Real, U, X


def test_a_specification_is_read_once(tmp_path):
    file = tmp_path / "rules"
    file.write_text("var n: 0..3; low: G(a -> n < 2); F a; expect sat some: F n = 3; expect holds never: G !a;")
    spec = lfsat.Specification.from_file(file)
    file.unlink()
    assert (spec.atoms, spec.variables, spec.requirements[0].name) == (("a",), ("n",), "low")
    assert spec.check() and not spec.check(scenarios=["G n = 2"])
    assert spec.implies("F n < 2", certify=True).certified and not lfsat.implies("F n < 2", spec)
    assert [(each.name, each.result, each.passed) for each in spec.test()] == [
        ("some", "sat", True),
        ("never", "fails", False),
    ]
    assert lfsat.equiv(spec, spec.convert())
    assert lfsat.Specification.from_text("rules.ltlf").atoms == ("rules.ltlf",)
    with pytest.raises(TypeError, match="min_length"):
        spec.check(min_length=3)


def test_formulas_are_built_with_operators():
    a, b = lfsat.atoms("a b")
    speed, mode = Real("top speed"), Enum("mode", ["off", "on"])
    assert lfsat.equiv(G(a >> F(b, (0, 3))) | ~U(a, X(b), (1, None)), "G(a -> F[0..3] b) | !(a U[1..] X b)")
    rules = G(speed <= 30) & (speed == 0.1) & (speed.next() == 1 - 2 * speed) & mode.is_in(["on"])
    witness = lfsat.check(rules).witness
    assert (witness.values(1)["top speed"], witness.values(0)["mode"]) == (Fraction(4, 5), "on")
    assert not lfsat.check(rules, scenarios=[F(-speed < -30)])
    assert not lfsat.check(2 * Int("n", (-3, 3)) == 1)
    with pytest.raises(TypeError, match="truth value"):
        _ = 1 < speed < 2
    with pytest.raises(ValueError, match="two types"):
        _ = Int("n") < Real("n")


def test_witnesses_slice_and_compare():
    spec = "var x: int; x = 0 & G(wnext(x) = x + 2) & F(a & x = 2000000000)"
    witness = lfsat.check(spec).witness
    assert witness[10:40:10].values(-1) == {"x": 60} and witness[::-1][::-1] == witness != witness[1:]
    assert list(witness[5:8].to_pandas()["x"]) == [10, 12, 14]
    assert lfsat.eval(spec, witness)
    assert lfsat.check("a & !b & X(b & !a)", shortest=True).witness == [{"a"}, {"b"}]


@pytest.mark.parametrize("library", [pandas, polars])
def test_tables_and_series(library):
    assert lfsat.eval("!a & X a", library.DataFrame({"a": [False, True]}))
    assert lfsat.eval("a & X b", library.Series(["a", "b"]))
    assert not lfsat.eval("var x: real; G x < 2", library.DataFrame({"x": [1.5, 2.5]})["x"])


def test_arrays():
    assert lfsat.eval("a & X b", numpy.array(["a", "b"]))
    assert not lfsat.eval("G a", numpy.array([(True,), (False,)], dtype=[("a", bool)]))


def test_a_log_case_by_case():
    log = "case,activity\n1,order\n2,order\n1,pay\n"
    judged = lfsat.eval_log("paid: G(order -> F pay)", log, by_case=True, ignore_timestamps=True)
    assert judged.to_pandas().to_dict("index") == {
        "1": {"events": 2, "conforms": True, "paid": True},
        "2": {"events": 1, "conforms": False, "paid": False},
    }


def test_a_monitor_and_its_copy():
    monitor = lfsat.Monitor("G(a -> F[0..5] b); G(c -> G !b)")
    assert [(each.index, each.by) for each in monitor.step("a").owed] == [(0, 5)]
    assert monitor.allowed()["c"] == [False]
    other = monitor.copy()
    with pytest.raises(lfsat.InputError, match="typo"):
        monitor.step("typo")
    violated = monitor.step({"c": True, "b": False})
    assert (violated.step, violated.verdict, len(violated.broken)) == (1, "violated", 2)
    assert other.step(["b"]).verdict == "holds"


def test_runs_have_times_held_values_and_a_tolerance():
    prompt = "step 1 s; G(ask -> F[0..2 s] reply)"
    assert not lfsat.eval(prompt, [{"time": 0, "ask": True}, {"time": 9, "reply": True}])
    table = {"when": [0, 2000], "ask": [1, 0], "reply": [0, 1]}
    assert lfsat.eval(prompt, table, timestamp_column="when", time_unit="ms")
    late = [{"case": 1, "activity": "ask", "time": 0}, {"case": 1, "activity": "reply", "time": 9}]
    assert not lfsat.eval_log(prompt, late)
    assert not lfsat.eval("G !(a & b)", [{"a": True, "b": False}, {"b": True}], hold=True)
    ramp = "var x: real; G(wnext(x) = x + 0.1)"
    assert lfsat.eval(ramp, {"x": [0.2, 0.1 + 0.2]}, tolerance=1e-9)
    monitor = lfsat.Monitor(f"var lit[1..2]: bool; G lit[2]; {ramp}", hold=True, tolerance=1e-9)
    assert monitor.step({"x": 0.2, "lit": numpy.array([False, True])}).verdict == "holds"
    assert monitor.step({"x": 0.1 + 0.2}).verdict == "holds"
    with pytest.raises(ValueError, match="tolerance"):
        lfsat.eval(ramp, {"x": [0.2]}, tolerance=-1)


def test_lint_shows_inputs_that_cannot_be_answered():
    spec = "input hot, wet; G(hot -> X fan); G(wet -> X !fan)"
    finding = lfsat.lint(spec).findings[0]
    assert (finding.kind, finding.requirements) == ("unanswerable", (0, 1))
    assert not lfsat.check(spec, scenarios=[finding.scenario])


def test_lint_says_whether_a_controller_exists_and_what_it_avoids():
    foresight = lfsat.lint("input door; G(warning <-> wX[3] door)")
    assert foresight.realizable is False
    assert [(each.kind, each.play.step) for each in foresight.findings] == [("unrealizable", 3)]
    shy = lfsat.lint("input stop; G(run -> wX G[0..5] pump); G(stop -> !pump)")
    assert (shy.realizable, [(each.kind, each.trigger) for each in shy.cautions]) == (True, [("avoided", 0)])
    assert lfsat.lint("G !ready; G F[0..10](ready | last)").cautions[0].length == 11


def test_lint_names_what_it_leaves_open():
    linted = lfsat.lint("var x, y: real; input x; G(y * y * y = x)")
    assert linted.realizable is None
    assert ("realizable", (0,)) in [(each.check, each.requirements) for each in linted.open_questions]


def test_keywords_are_in_the_signature_and_warnings_name_the_input():
    assert inspect.signature(lfsat.check).parameters["timeout"].annotation == float | None
    assert lfsat.check("G[0..1 s] a & F[0..1 s] !a", step="100 ms").result == "unsat"
    with pytest.warns(lfsat.InputWarning) as caught:
        lfsat.eval_log("F a", "case,activity\n1,a\n")
    assert {warning.message.file for warning in caught} == {"<log>"}
