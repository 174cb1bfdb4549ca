import pytest

from sap.plan.yaml_file import MAX_BYTES, read_yaml, typed
from tests.studies import problems_of


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "plan.yaml").write_bytes(text.encode(encoding))
        return read_yaml(tmp_path / "plan.yaml")

    return read


def test_scalars_stay_as_written(read):
    written = ["No", "off", "1:1", "010", "1e-3", "1.10", "TRUE", "None", "NULL", "2024-01-31"]
    assert read(f"levels: [{', '.join(written)}]").content == {"levels": written}


def test_only_unquoted_numbers_and_booleans_gain_a_type(read):
    content = read("a: [1, -2.5, 1e-3, true, '1', 010, no, .nan, ~]").content
    assert typed(content) == {"a": [1, -2.5, 0.001, True, "1", "010", "no", ".nan", None]}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_from_notepad_reads_the_same(read, encoding):
    file = read("title: Étude à Genève\r\nseed: 3\r\n", encoding)
    assert file.content == {"title": "Étude à Genève", "seed": "3"}
    assert file.lines["seed",] == 2


def test_aliases_and_merges_are_expanded(read):
    content = read("a: &shared {x: 1, y: 2}\nb: {<<: *shared, y: 3}\nc: *shared").content
    assert content["b"] == {"x": "1", "y": "3"}
    assert content["c"] == content["a"]


LAUGHS = "a0: &a0 [x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"a{i}: &a{i} [{', '.join([f'*a{i - 1}'] * 9)}]\n" for i in range(1, 12)
)


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        pytest.param("a: 1\nb: 2\na: 3", 3, "also set on line 1", id="repeated key"),
        pytest.param("a:\n\tb: 1", 2, "tab", id="tab"),
        pytest.param("a: 1\nb: [1, 2\nc: 3", 3, "starts on line 2", id="open bracket"),
        pytest.param("a: 1\nb: !!python/name:os.getcwd x", 2, "tag", id="tag"),
        pytest.param("a: &a [*a]", 1, "no finished &a", id="alias of itself"),
        pytest.param("a: 1\nb: \x01", 2, "not valid YAML", id="control character"),
        pytest.param("a: 1\n---\nb: 2", 1, "not one set", id="two documents"),
        pytest.param("", 1, "not one set", id="empty"),
        pytest.param("a: " + "[" * 5000, 1, "nested more than 30", id="deep"),
        pytest.param(LAUGHS, 5, "aliases are expanded", id="multiplying aliases"),
        pytest.param("a: " + "x" * MAX_BYTES, None, "larger than", id="large"),
    ],
)
def test_a_faulty_file_is_refused_with_its_line(read, text, line, words):
    (problem,) = problems_of(read, text)
    assert (problem.file, problem.line) == ("plan.yaml", line)
    assert words in problem.problem
    assert problem.remedy
