import subprocess
import sys

import pytest

from data_schema import decode_text
from tests.data_schema.helpers import only_fault

WESTERN = "Nausée; Müdigkeit; Größe; Ação; été; 37 °C; 5 µg/m²; l’œdème – «aigu»; ¿Él?; 20 €\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "windows-1252"]
)
def test_usual_encodings_need_no_declaration(encoding):
    assert decode_text(WESTERN.encode(encoding), "plan.yaml") == WESTERN


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Тошнота", "cp1251"),
        ("Да", "cp1251"),
        ("Ναυτία", "cp1253"),
        ("ból głowy", "cp1250"),
        ("捣苍藏耻", "gbk"),
        ("男", "gbk"),
        ("吐き気", "cp932"),
        ("구역질", "cp949"),
        ("Nausée", "mac_roman"),
    ],
)
def test_other_code_pages_are_refused_until_named(text, encoding):
    raw = f"id,term\n1,{text}\n".encode(encoding)
    assert only_fault(decode_text, raw, "a.csv").line == 2
    assert text in decode_text(raw, "a.csv", encoding)


def test_mixed_encodings_are_refused_at_the_line():
    problem = only_fault(decode_text, "é\nü\n".encode() + "é\n".encode("cp1252"), "a.csv")
    assert (problem.line, "mixes UTF-8" in problem.problem) == (3, True)


def test_binary_content_is_refused():
    assert "not a text file" in only_fault(decode_text, bytes(range(256)), "a.csv").problem


def test_what_a_plan_needs_imports_no_pandas():
    modules = ", ".join(f"data_schema.{name}" for name in ("encoding", "lock", "problems", "source", "spec"))
    subprocess.run(
        [sys.executable, "-c", f"import sys, {modules}; sys.exit('numpy' in sys.modules)"], check=True
    )
