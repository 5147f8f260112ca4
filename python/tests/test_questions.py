import pickle
from fractions import Fraction
from pathlib import Path

import pandas
import pytest

import lfsat

CASES = Path(__file__).parents[2] / "tests" / "cases"


def test_check_gives_a_witness_that_eval_accepts():
    spec = "var mode: {off, on}; var rate: real; mode = off & X(a & mode = on & 2 * rate = 5) & G !b"
    answer = lfsat.check(spec, timeout=60, shortest=True)
    assert (answer.result, answer.shortest, len(answer.witness)) == ("sat", True, 2)
    assert list(answer.witness) == [set(), {"a"}]
    assert answer.witness.values(-1) == {"mode": "on", "rate": Fraction(5, 2)}
    frame = answer.witness.to_pandas()
    assert frame.loc[1].to_dict() == {"a": True, "b": False, "mode": "on", "rate": 2.5}
    assert lfsat.eval(spec, answer.witness)
    assert lfsat.eval(spec, frame)
    assert pickle.loads(pickle.dumps(answer)) == answer


def test_a_long_witness_stays_small():
    witness = lfsat.check('G[0..999999999] !"<b>" & F "<b>"').witness
    assert len(witness) > 10**9 and witness[123456789] == set()
    assert len(witness.to_pandas(runs=True)) < 20
    assert "&lt;b&gt;" in witness._repr_html_() and "<b>" not in witness._repr_html_()
    with pytest.raises(ValueError, match="runs=True"):
        witness.to_pandas()


def test_relations():
    assert lfsat.valid("G F a <-> F G a").result == "holds"
    assert lfsat.implies("G a", "F a")
    assert not lfsat.implies("F a", "G a")
    assert lfsat.equiv("X a", "wX a").witness is not None


def test_explain_and_lint():
    explained = lfsat.explain("safe: G !a;\nF b;\nF(a & c)", fixes=True)
    assert [(member.name, member.line) for member in explained.cores[0]] == [("safe", 1), (None, 3)]
    assert len(explained.fixes[0]) == 1
    linted = lfsat.lint("G(a -> X c); G(b -> X !c); G !d")
    assert [(caution.kind, caution.requirements, caution.offset) for caution in linted.cautions] == [
        ("clash", (0, 1), 0)
    ]
    assert [(finding.kind, finding.atom, finding.because) for finding in linted.findings] == [("dead-atom", "d", (2,))]


def test_paths_and_scenarios(tmp_path, monkeypatch):
    assert lfsat.check(CASES / "pump.ltlf")
    assert not lfsat.check(str(CASES / "pump.ltlf"), scenarios=["F(bolus & !motor)"])
    monkeypatch.chdir(tmp_path)
    Path("-spec").write_text("false")
    Path("spec").write_text("false")
    assert not lfsat.check(Path("-spec"))
    with pytest.warns(lfsat.InputWarning, match="a file has that name"):
        assert lfsat.check("spec")
    for missing in ["absent.ltlf", tmp_path]:
        with pytest.raises(lfsat.InputError):
            lfsat.check(missing)


def test_traces_and_logs():
    assert [(each.index, each.step) for each in lfsat.eval("G(a -> X b)", [["a"], ["a", "b"], []]).broken] == [(0, 1)]
    assert lfsat.eval("a & X b", ["a", "b"])
    assert not lfsat.eval("var x: real; G(x < 2.5)", [{"x": 1}, {"x": Fraction(5, 2)}])
    log = pandas.DataFrame(
        {
            "case:concept:name": [1, 2, 1],
            "concept:name": ["pay", "order", "order"],
            "time:timestamp": pandas.to_datetime(["2024-01-02", "2024-01-01", "2024-01-01"], utc=True),
        }
    )
    judged = lfsat.eval_log("activity order\nactivity pay\nResponse[order, pay]", log, syntax="declare")
    assert (judged.cases, judged.conforming, judged.requirements[0].example) == (2, 1, "2")


def test_certificates(tmp_path):
    file = tmp_path / "proof.cert"
    assert lfsat.check("G a & F !a", certify=True, certificate=file).certified
    assert lfsat.verify("G a & F !a", file).result == "valid"
    refused = lfsat.verify("G a & F a", file.read_text())
    assert refused.result == "invalid" and refused.line >= 1
    assert lfsat.implies("G a", "F a", certificate=file)
    assert lfsat.verify("G a", file, command="implies", second="F a")


def test_errors_say_where():
    with pytest.raises(lfsat.InputError) as raised:
        lfsat.check("G a;\n a U")
    assert (raised.value.line, raised.value.column) == (2, 5)
    assert pickle.loads(pickle.dumps(raised.value)).message == "expected a formula after `U`"
    with pytest.warns(lfsat.InputWarning, match="LAST") as caught:
        lfsat.check("LAST V p")
    assert caught[0].filename == __file__
    with pytest.raises(lfsat.InputError, match="never closed") as raised:
        lfsat.check("a U;\n(b")
    assert [error.line for error in raised.value.more_errors] == [2]
    with pytest.raises(ValueError, match="`syntax`: the possible values are default, spot"):
        lfsat.check("a", syntax="spto")
    with pytest.raises(ValueError, match="positive"):
        lfsat.check("a", timeout=-1)
    with pytest.raises(TypeError, match="timout"):
        lfsat.check("a", timout=1)


def test_the_example_of_the_manual():
    page = (CASES.parents[1] / "docs" / "python.md").read_text(encoding="utf-8")
    names = {}
    exec(page.split("```python\n")[1].split("```")[0], names)
    assert names["frame"].shape == (2, 2)


def test_a_dict_of_columns_is_a_table():
    assert lfsat.eval("F a", {"a": [0, 0]}).result == "fails"
    assert lfsat.eval("F a", {"a": [0, 1]}).result == "holds"
    with pytest.raises(ValueError, match="differ in length"):
        lfsat.eval("F a", {"a": [0, 1], "b": [0]})


@pytest.mark.parametrize("trace", [{"a": 1}, {"a"}, b"a", 3, [1, 0], object()])
def test_an_unknown_shape_is_not_guessed_at(trace):
    with pytest.raises(TypeError):
        lfsat.eval("F a", trace)


def test_realizable_gives_the_fault_its_play_and_a_certificate(tmp_path):
    faulty, proof = CASES / "games" / "pump-faulty-x10000.ltlf", tmp_path / "proof"
    answer = lfsat.realizable(faulty, certify=True, certificate=proof)
    assert (answer.result, answer.minimal, answer.certified, bool(answer)) == ("unrealizable", True, True, False)
    assert [requirement.name for requirement in answer.requirements] == ["batch", "blocked"]
    assert len(answer.play.inputs) == answer.play.step + 1 == len(answer.play.outputs) + 1
    assert "blockage" in answer.play.inputs[-1]
    assert not lfsat.check(faulty, scenarios=[answer.scenario])
    assert lfsat.verify(faulty, proof, command="realizable").proves == "unrealizable"
    assert pickle.loads(pickle.dumps(answer)) == answer
    assert lfsat.Specification.from_file(CASES / "games" / "pump-fixed.ltlf").realizable()


def test_realizable_does_not_pass_on_contradictory_assumptions():
    answer = lfsat.realizable("input a; one: G a; other: F !a; G(a -> b & !b)")
    assert (answer.result, answer.reason, answer.contradictory) == ("unknown", "assumptions", True)
    assert [requirement.name for requirement in answer.assumptions] == ["one", "other"]
    with pytest.raises(lfsat.Undecided):
        bool(answer)
