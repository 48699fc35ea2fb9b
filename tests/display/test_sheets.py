"""Whatever a user wrote stays text."""

import re
import subprocess
from html import unescape
from pathlib import Path

import pytest
from builders import program
from markdown_it import MarkdownIt

import emdcc_opt as emdcc
from emdcc_opt.display.latex import as_latex
from emdcc_opt.display.markdown import as_markdown
from emdcc_opt.display.sheet import Sheet

TEXTS = [
    *(
        "<script>x</script>",
        r"\input{x} $a_1^2$ 5% & #1 ~",
        "[1]*",
        "*a* _b_ `c` | [d](e) &amp;",
        "a--b ''c,,",
    ),
    *("1. first", "- dash", "αΩ é Żß 漢 ą 🙂"),
]
SHEET = Sheet(" ".join(TEXTS), TEXTS[:2], [[text, text] for text in TEXTS] * 6, TEXTS)


def texts_of(html, tag):
    inside = re.findall(rf"<{tag}(?: [^>]*)?>(.*?)</{tag}>", html)
    return [
        unescape(re.sub("</?span>", "", text)) for text in inside if "<" not in re.sub("</?span>", "", text)
    ]


@pytest.fixture
def instance():
    fig2 = emdcc.read("fig2")
    sides = (emdcc.Side(side.mass, side.edges, TEXTS[:3]) for side in (fig2.supply, fig2.demand))
    return emdcc.Instance(*sides, fig2.cost, name=TEXTS[0] + TEXTS[1])


def test_markdown_reads_back():
    html = MarkdownIt("commonmark").enable("table").render(as_markdown(SHEET))
    assert texts_of(html, "td") == [cell for row in SHEET.rows for cell in row]
    assert (texts_of(html, "li"), texts_of(html, "strong")) == (TEXTS, [SHEET.title])


def test_notebooks(instance):
    result, report = emdcc.solve(instance, max_edges=4), emdcc.check(instance, emdcc.solve(instance, "emd"))
    for shown in (instance, result, report):
        assert "<script" not in (html := shown._repr_html_()) and "&lt;script&gt;" in html
    assert texts_of(result._repr_html_(), "td")[:6] == [TEXTS[0], TEXTS[0], "4", TEXTS[1], TEXTS[1], "3"]
    assert texts_of(emdcc.frontier(instance)._repr_html_(), "td")[2::7] == ["45", "29", "13"]
    assert "infeasible" in emdcc.solve(instance, max_edges=2)._repr_html_()


def test_the_commands_write_tables_that_compile(cli, instance):
    emdcc.write(instance, "a.json")
    lines = {
        "compare": "compare a.json -M 4",
        "costs": "frontier a.json",
        "flows": "frontier a.json --problem ccc --points 2",
    }
    for name, line in lines.items():
        assert [cli(f"{line} -o {name}{suffix}").status for suffix in (".md", ".tex")] == [0, 0]
    assert "| exact | optimal | 29 | 13 | 4 | 0% |" in Path("compare.md").read_text(encoding="utf-8")
    assert "\n4 & optimal & 29 & 29 &" in Path("costs.tex").read_text(encoding="utf-8")
    table = emdcc.bench(
        [instance, emdcc.read("unattained")], "greedy", problem="ccc", output="bench.tex", jobs=1
    )
    assert set(table["instance"]) == {instance.name, "unattained"}
    Path("texts.tex").write_text(as_latex(SHEET), encoding="utf-8")
    body = "".join(rf"\input{{{name}}}" for name in (*lines, "bench", "texts"))
    Path("paper.tex").write_text(rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}")
    done = subprocess.run([program("pdflatex"), "-interaction=nonstopmode", "paper"], capture_output=True)
    assert done.returncode == 0, done.stdout
