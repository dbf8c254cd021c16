"""One table, as programs print it and people save it. It is read right, or the reader asks."""

import bz2
import gzip
import io
import lzma
import re
import zipfile

import pandas as pd
import pytest

import pysymmeasure as psm
from tests.samples import (
    CELLS,
    CSV,
    LEVELS,
    contents,
    in_sorted_order,
    laid_out,
    message,
    subjects,
)

pytestmark = pytest.mark.usefixtures("quiet")
NUMBERED = subjects(levels=[1, 2, 3])
WITH_IDS = NUMBERED.rename_axis("id").to_csv()
FRAME = pd.DataFrame(CELLS, pd.Index(LEVELS, name="before"), pd.Index(LEVELS, name="after"))
WORDS = ["very low", "mid", "very high"]
R_PRINT = """\
           after
before      very low mid very high
  very low        10   6         2
  mid              2  10         6
  very high        1   2        10
"""
STATA = """\
           |              after
    before |       low        mid       high |     Total
-----------+---------------------------------+----------
       low |        10          6          2 |        18
       mid |         2         10          6 |        18
      high |         1          2         10 |        13
-----------+---------------------------------+----------
     Total |        13         18         18 |        49
"""
SPSS = """\
before * after Crosstabulation
\t\t\tafter\t\t\tTotal
\t\t\tlow\tmid\thigh\t
before\tlow\tCount\t10\t6\t2\t18
\t\t% within before\t55.6%\t33.3%\t11.1%\t100.0%
\tmid\tCount\t2\t10\t6\t18
\t\t% within before\t11.1%\t55.6%\t33.3%\t100.0%
\thigh\tCount\t1\t2\t10\t13
\t\t% within before\t7.7%\t15.4%\t76.9%\t100.0%
Total\t\tCount\t13\t18\t18\t49
\t\t% within before\t26.5%\t36.7%\t36.7%\t100.0%
"""
PSPP = """\
             before × after
╭─────────────────┬────────────┬─────╮
│                 │    after   │     │
│                 ├───┬───┬────┤     │
│                 │low│mid│high│Total│
├─────────────────┼───┼───┼────┼─────┤
│before low  Count│ 10│  6│   2│   18│
│      ╶──────────┼───┼───┼────┼─────┤
│       mid  Count│  2│ 10│   6│   18│
│      ╶──────────┼───┼───┼────┼─────┤
│       high Count│  1│  2│  10│   13│
├─────────────────┼───┼───┼────┼─────┤
│Total       Count│ 13│ 18│  18│   49│
╰─────────────────┴───┴───┴────┴─────╯
"""


def crossed(labels, total, separator=",", corner=""):
    rows = [
        [corner, *labels, total],
        *([x, *r, sum(r)] for x, r in zip(labels, CELLS, strict=True)),
    ]
    return "".join(separator.join(map(str, row)) + "\n" for row in [*rows, [total, 13, 18, 18, 49]])


def with_cells(cell):
    return FRAME.map(cell).to_csv()


RIGHT = {
    "R, labels with spaces": R_PRINT,
    "R, with its command": "> table(before, after)\n" + R_PRINT + "> \n",
    "R, knitted": "```r\ntable(d)\n```\n" + re.sub(r"(?m)^(?=.)", "## ", R_PRINT),
    "R, numbered labels": "         \n          grade 1 grade 2 grade 3\n"
    "  grade 1      10       6       2\n  grade 2       2      10       6\n"
    "  grade 3       1       2      10\n",
    "R, a matrix": "     [,1] [,2] [,3]\n[1,]   10    6    2\n[2,]    2   10    6\n[3,]    1    2   10\n",
    "R, Japanese": "         \n          軽 度 中等度 重度\n  軽 度      10      6    2\n"
    "  中等度      2     10    6\n  重度        1      2   10\n",
    "R, dotted names": '"","very.low","X2.mid","high"\n"very low",10,6,2\n"2 mid",2,10,6\n"high",1,2,10\n',
    "R, a data frame": subjects().to_string(),
    "R, a flat table": "        post Grade 1 Grade 2 Grade 3\npre                                 \nGrade 1           10       6       2\nGrade 2            2      10       6\nGrade 3            1       2      10\n",
    "R, wrapped": "".join(line[:24].rstrip() + "\n" for line in R_PRINT.splitlines())
    + "           after\n"
    + "".join(line[:11] + line[24:] + "\n" for line in R_PRINT.splitlines()[1:]),
    "R, with a test": R_PRINT
    + "> mcnemar.test(t)\n\n\tMcNemar's Chi-squared test\n\ndata:  t\nMcNemar's chi-squared = 4.3, df = 3, p-value = 0.2\n",
    "R, a cross-table in a data frame": "        X Grade.1 Grade.2 Grade.3\n1 Grade 1      10       6       2\n2 Grade 2       2      10       6\n3 Grade 3       1       2      10\n",
    "R, a printed list of cells": subjects(levels=WORDS).value_counts().reset_index().to_string(),
    "R, a printed list of numbered cells": NUMBERED.value_counts().reset_index().to_string(),
    "R, a tibble": "# A tibble: 9 × 3\n  pre post n\n  <chr> <chr> <int>\n"
    + subjects().value_counts().reset_index().to_string(header=False),
    "count (percent) between spaces": "Table 2\n"
    + with_cells(lambda n: f"{n} ({n / 0.49:.1f}%)").replace(",", " "),
    "SurveyMonkey": "Respondent ID,pre,post\n,Response,Response\n"
    + subjects().to_csv(header=False),
    "a comment with commas": WITH_IDS.replace("\n20,", "\n# batch 2, exported 2020, by AB\n20,"),
    "NumPy": "[[10  6  2]\n [ 2 10  6]\n [ 1  2 10]]\n",
    "pandas, labels with spaces": FRAME.set_axis(WORDS)
    .set_axis(WORDS, axis=1)
    .rename_axis(index="x", columns="y")
    .to_string(),
    "Stata": STATA,
    "Stata, with a test": f". tabulate before after, chi2\n\n{STATA}\n    Pearson chi2(4) =  21.3   Pr = 0.000\n",
    "Stata, cut labels": STATA.replace("       low |", "rather low |").replace(
        "      low   ", "rather lo   "
    ),
    "Stata, row percentages": re.sub(
        r"(?m)(\d)$", r"\1\n           |     55.56      33.33      11.11 |    100.00", STATA
    ),
    "SPSS": SPSS,
    "SPSS, counts only": "Count\n\t\tafter\t\t\tTotal\n\t\tlow\tmid\thigh\t\nbefore\tlow\t10\t6\t2\t18\n"
    "\tmid\t2\t10\t6\t18\n\thigh\t1\t2\t10\t13\nTotal\t\t13\t18\t18\t49\n",
    "SPSS, numbered": SPSS.replace("low", "1").replace("mid", "2").replace("high", "3"),
    "PSPP": PSPP,
    "Markdown, emphasis": "| | **low** | **mid** | **high** |\n|:-|-:|-:|-:|\n| *low* | **10** | 6 | 2 |\n"
    "| *mid* | 2 | **10** | 6 |\n| *high* | 1 | 2 | **10** |\n",
    "Markdown, no outer bars": "x | low | mid | high\n--|--|--|--\nlow | 10 | 6 | 2\nmid | 2 | 10 | 6\nhigh | 1 | 2 | 10\n",
    "count (percent)": with_cells(lambda n: f"{n} ({n / 0.49:.1f}%)"),
    "count (percent), no sign": with_cells(lambda n: f"{n} ({n / 0.49:.0f})"),
    "percent (count)": with_cells(lambda n: f"{n / 0.49:.1f}% ({n})"),
    "sizes in labels": "Baseline,Low (N=13),Mid (N=18),High n (%)\nLow,10,6,2\nMid,2,10,6\nHigh (n = 13),1,2,10\n",
    "n and % columns": ",low,,mid,,high,\n,n,%,n,%,n,%\nlow,10,20.4,6,12.2,2,4.1\nmid,2,4.1,10,20.4,6,12.2\nhigh,1,2.0,2,4.1,10,20.4\n",
    "a column of percentages": ",low,mid,high,correct\nlow,10,6,2,56%\nmid,2,10,6,56%\nhigh,1,2,10,77%\n",
    "name beside the rows": ",,Rater B,,\n,,low,mid,high\n,low,10,6,2\nRater A,mid,2,10,6\n,high,1,2,10\n",
    "name over the columns": "before,after,after,after\n,low,mid,high\nlow,10,6,2\nmid,2,10,6\nhigh,1,2,10\n",
    "pivot table": "Count of id,Column Labels,,,,\nRow Labels,low,mid,high,(blank),Grand Total\n"
    "low,10,6,2,3,21\nmid,2,10,6,,18\nhigh,1,2,10,,13\n(blank),1,,,,1\nGrand Total,14,18,18,3,53\n",
    "labels only at the top of their rows": "a,b,n\n"
    + "".join(
        f"{i + 1 if j == 0 else ''},{j + 1},{CELLS[i][j]}\n" for i in range(3) for j in range(3)
    ),
    "survey tool": 'ResponseId,Q1,Q2\nResponse ID,Before,Now\n"{""ImportId"":""_recordId""}","{""ImportId"":""QID1""}","{""ImportId"":""QID2""}"\n'
    + subjects().rename(index="R_{}".format).to_csv(header=False),
    "second header over codes": WITH_IDS.replace("\n", "\nnumber,Pain at entry,Pain at exit\n", 1),
    "totals under subjects": WITH_IDS + "Total,93,103\nMean,1.9,2.1\n",
    "unlabelled sums under subjects": WITH_IDS + ",93,103\n",
    "total in a variable": NUMBERED.to_csv(index=False) + "Total,49\n",
    "Stata's missing values": NUMBERED.to_csv(index=False) + "1,.a\n.z,2\n",
    "errors of spreadsheets": NUMBERED.to_csv(index=False)
    + "1,#SPILL!\n#WERT!,2\n#NV,3\n#ЗНАЧ!,1\n",
    "CP932": crossed(["軽度", "中等度", "重度"], "合計").encode("cp932"),
    "CP932, one character": crossed([1, 2, 3], "計").encode("cp932"),
    "GBK": crossed(["轻度", "中度", "重度"], "合计").encode("gbk"),
    "Windows-1251": crossed(["да", "иногда", "нет"], "Итого", ";").encode("cp1251"),
    "gzip": gzip.compress(CSV.encode()),
    "bzip2": bz2.compress(CSV.encode()),
    "xz": lzma.compress(CSV.encode("utf-16")),
}


# Any other gives the table as it is laid out, with the labels low, mid and high.
EXPECTED = {
    **dict.fromkeys(
        [
            *("R, labels with spaces", "R, with its command", "R, knitted", "R, wrapped"),
            *("R, with a test", "pandas, labels with spaces"),
        ],
        laid_out(WORDS),
    ),
    **dict.fromkeys(
        [
            *("R, a matrix", "R, a printed list of numbered cells", "NumPy", "SPSS, numbered"),
            *("a comment with commas", "labels only at the top of their rows"),
            *("second header over codes", "totals under subjects", "total in a variable"),
            *("unlabelled sums under subjects", "CP932, one character", "sums with no labels"),
            *("codes beside counts", "long form", "long form, by another name"),
        ],
        laid_out([1, 2, 3]),
    ),
    **dict.fromkeys(
        ["R, a data frame", "R, a tibble", "SurveyMonkey", "survey tool", "a second header"],
        in_sorted_order(),
    ),
    **dict.fromkeys(
        ["R, a flat table", "R, a cross-table in a data frame"],
        laid_out(["Grade 1", "Grade 2", "Grade 3"]),
    ),
    "R, numbered labels": laid_out(["grade 1", "grade 2", "grade 3"]),
    "R, Japanese": laid_out(["軽 度", "中等度", "重度"]),
    "R, dotted names": laid_out(["very low", "2 mid", "high"]),
    "R, a printed list of cells": in_sorted_order(WORDS),
    "Stata, cut labels": laid_out(["rather low", "mid", "high"]),
    "sizes in labels": laid_out(["Low", "Mid", "High"]),
    "pivot table": laid_out(dropped=4),
    "Stata's missing values": laid_out([1, 2, 3], dropped=2),
    "errors of spreadsheets": laid_out([1, 2, 3], dropped=4),
    "CP932": laid_out(["軽度", "中等度", "重度"]),
    "GBK": laid_out(["轻度", "中度", "重度"]),
    "Windows-1251": laid_out(["да", "иногда", "нет"]),
    "codes over counts": laid_out([0, 1, 2]),
    "a stray word": laid_out([1, 2, 3], dropped=1),
}


@pytest.mark.parametrize("name", RIGHT)
def test_it_is_read_right(write, name):
    assert contents(psm.read_table(write(RIGHT[name]))) == EXPECTED.get(name, laid_out())


@pytest.mark.parametrize(
    ("labels", "encoding"),
    [
        (["軽度", "中等度", "重度"], "cp932"),
        (["有", "無", "可"], "cp932"),
        (["低い", "普通", "高い"], "cp932"),
        (["阳性", "阴性", "可疑"], "gbk"),
        (["ДА", "НЕТ", "Не знаю"], "cp1251"),
        (["низкий", "средний", "высокий"], "cp1251"),
        (["très bas", "à peu près", "élevé"], "cp1252"),
        (["größer", "mäßig", "±0 – 5°"], "cp1252"),
    ],
)
def test_labels_survive_their_encoding(write, labels, encoding):
    content = pd.DataFrame(CELLS, labels, labels).to_csv().encode(encoding)
    table = psm.read_table(write(content))
    assert contents(table) == laid_out(labels)
    assert labels[0].split()[0] in message(table, "encoding_guessed")


@pytest.mark.parametrize(
    ("labels", "encoding"),
    [(["なし", "あり", "どちらでもない"], "cp932"), (["轻度", "中度", "重度"], "gbk")],
)
def test_too_little_text_to_detect_costs_no_count(write, labels, encoding):
    path = write(pd.DataFrame(CELLS, labels, labels).to_csv().encode(encoding))
    assert psm.read_table(path).to_array().tolist() == CELLS
    assert "`encoding`" in message(psm.read_table(path), "encoding_guessed")
    assert contents(psm.read_table(path, encoding=encoding)) == laid_out(labels)


@pytest.mark.parametrize(
    ("labels", "encoding"),
    [
        (["좋음", "보통", "나쁨"], "cp949"),
        (["ναι", "όχι", "ίσως"], "cp1253"),
        (["ใช่", "บางที", "ไม่"], "cp874"),
    ],
)
def test_another_encoding_is_never_guessed_in_silence(write, labels, encoding):
    path = write(pd.DataFrame(CELLS, labels, labels).to_csv().encode(encoding))
    assert "`encoding`" in message(psm.read_table(path), "encoding_guessed")
    assert contents(psm.read_table(path, encoding=encoding)) == laid_out(labels)


@pytest.mark.parametrize(
    ("content", "cells"),
    [
        ("   \n      0   1\n  0 141  55\n  1  23 151\n", [[141, 55], [23, 151]]),
        ("141  55\n 23 151\n", [[141, 55], [23, 151]]),
        ("      no yes\nno   141 155\nyes  123 151\n", [[141, 155], [123, 151]]),
        ("        no    yes\nno   1 410     55\nyes     23  2 151\n", [[1410, 55], [23, 2151]]),
        ("        no    yes\nno   1 410  1 055\nyes  3 023  2 151\n", [[1410, 1055], [3023, 2151]]),
        (",a,b,c\na,NA,6,2\nb,2,NA,6\nc,1,2,NA\n", [[0, 6, 2], [2, 0, 6], [1, 2, 0]]),
        (",a,b\na,x,6\nb,2,x\n", [[0, 6], [2, 0]]),
        ("NA,6,2\n2,NA,6\n1,2,NA\n", [[0, 6, 2], [2, 0, 6], [1, 2, 0]]),
        (
            "a,b\n" + "True,1\n" * 3 + "TRUE,0\n" * 2 + "False,1\n" + "false,0\n" * 14,
            [[14, 1], [2, 3]],
        ),
    ],
)
def test_the_cells_of_tables_that_invite_a_misreading(write, content, cells):
    assert psm.read_table(write(content)).to_array().tolist() == cells


LONG = NUMBERED.rename_axis("id").reset_index().melt("id", var_name="visit", value_name="grade")
IN_LONG_FORM = {"id": "id", "occasion": "visit", "response": "grade"}
ASKED = {
    "rates": (
        FRAME.assign(error=[0.44, 0.44, 0.23]).to_csv(),
        "'error'.*rates.*`skip_columns`",
        {"skip_columns": "error"},
    ),
    "whole percentages": (
        CSV + "right,77,56,56\n",
        "'right'.*percentages.*`skip_rows`",
        {"skip_rows": "right"},
    ),
    "sums under an unknown word": (
        FRAME.assign(kaikki=[18, 18, 13]).to_csv(),
        "sums.*`skip_columns`",
        {"skip_columns": 5},
    ),
    "both sums under an unknown word": (
        crossed(LEVELS, "kaikki"),
        "totals.*`skip_rows`",
        {"skip_rows": 5, "skip_columns": 5},
    ),
    "sums with no labels": (
        "10,6,2,18\n2,10,6,18\n1,2,10,13\n",
        "sums.*`skip_columns`",
        {"skip_columns": 4},
    ),
    "codes over counts": ("0,1,2\n10,6,2\n2,10,6\n1,2,10\n", "`layout`", {"header_row": 1}),
    "codes beside counts": (
        "1,10,6,2\n2,2,10,6\n3,1,2,10\n",
        "`header_row` 'none'",
        {"layout": "table", "header_row": "none"},
    ),
    "row labels only": (
        CSV.partition("\n")[2],
        "look like counts.*`header_row`",
        {"header_row": False},
    ),
    "two tables": (f"{CSV}\n{CSV}", "several tables.*`skip_rows`", {"skip_rows": range(5, 20)}),
    "a stray word": (
        NUMBERED.to_csv(index=False).replace("\n1,1", "\n1,see note\n1,1", 1),
        "'see note'.*`missing`",
        {"missing": "see note"},
    ),
    "a second header": (
        subjects().to_csv(index=False).replace("\n", "\nEntry,Exit\n", 1),
        "`header_row`",
        {"header_row": 2},
    ),
    "long form": (LONG.to_csv(index=False), "'id' repeats.*`occasion`", IN_LONG_FORM),
    "long form, by another name": (
        LONG.rename(columns={"id": "child"}).iloc[::-1].to_csv(index=False),
        "`occasion`",
        IN_LONG_FORM | {"id": "child", "occasions": ["before", "after"]},
    ),
}


@pytest.mark.parametrize("name", ASKED)
def test_a_refusal_names_an_option_that_settles_it(write, name):
    content, text, options = ASKED[name]
    with pytest.raises(psm.InputError, match=text):
        psm.read_table(write(content))
    assert contents(psm.read_table(write(content), **options)) == EXPECTED.get(name, laid_out())


@pytest.mark.parametrize(
    ("content", "text"),
    [
        (CSV.replace("10,6,2", "10,6²,2"), "'6²' in line 2, column 3"),
        (CSV.replace("10,6,2", "10,6①,2"), "'6①' in line 2, column 3"),
        (CSV.replace("10,6,2", "10,6 (1),2"), "'6 \\(1\\)' in line 2, column 3 has two numbers"),
        (CSV.replace("\nmid", "\nmedium"), "'medium'.*'mid'.*one category"),
        (CSV.replace("high,1,2,10", "high 1 2 10"), "Line 4 .* looks like data"),
        (FRAME.div(FRAME.sum(axis=1), axis=0).round(3).to_csv(), "shares of their rows"),
        ("1 410  1 055\n3 023  2 151\n", "one number or two.*`separator`"),
        (gzip.compress(CSV.encode())[:-12], "cannot be read as a compressed file"),
        (gzip.compress(b"X\n\0\0\0\3\0\4\5\0"), r"R object \(.rds\)"),
        (b"ASCII SPSS PORT FILE".ljust(456, b"0") + b"SPSSPORTA8/2020", r"portable file \(.por\)"),
        (",No,Yes\nNo,27*,32\nYes,1*,30\n", "'27\\*' in line 2"),
        (",6,2\n2,10,6\n1,2,10\n", "look like counts.*`layout`"),
        ("|  1|  2|  3|\n|--:|--:|--:|\n| 32| 32| 10|\n| 13|  6| 32|\n", "counts upwards"),
        ("\ta\tb\na\t4.597\t9.494\nb\t4.472\t8.431\n", "`decimal`"),
        (repr(subjects().value_counts()), "pandas Series"),
        (subjects().to_string(max_rows=10), "leaves out some rows"),
        (subjects().to_csv(index=False) + "<b>low</b>,mid\n", "<b>low</b>.*may be one category"),
        ("<html><table><tr><td>1", "HTML"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_what_cannot_be_settled_names_its_cause(write, content, text):
    with pytest.raises(psm.InputError, match=text):
        psm.read_table(write(content))


@pytest.mark.parametrize(("member", "text"), [("content.xml", r"\.ods"), ("a.csv", "ZIP archive")])
def test_archives_are_named(member, text):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr(member, CSV)
    with pytest.raises(psm.InputError, match=text):
        psm.read_table(io.BytesIO(content.getvalue()))


def test_variables_with_no_category_in_common_are_refused(write):
    with pytest.raises(psm.InputError, match="share no label"):
        psm.read_table(write(subjects().assign(after=NUMBERED.after).to_csv(index=False)))


def test_missing_drops_margins_and_values(write):
    shift = write(
        ",low,mid,high,Missing\nlow,10,6,2,3\nmid,2,10,6,0\nhigh,1,2,10,1\nMissing,0,1,0,0\n"
    )
    table = psm.read_table(shift, missing=["Missing"])
    assert table.to_array().tolist() == CELLS
    assert "Dropped 5 observations" in message(table, "missing_dropped")
    coded = write(WITH_IDS + "49,1,99\n50,-9,2\n")
    with pytest.raises(psm.InputError, match="In 'after', '99'"):
        psm.read_table(coded, missing={"before": -9})
    assert psm.read_table(coded, missing=[99, -9]).to_array().tolist() == CELLS


def test_whole_codes_beside_a_missing_value_lose_their_decimal(write):
    content = NUMBERED.reindex(range(50)).to_csv(index_label="id")
    assert "1.0" in content
    assert psm.read_table(write(content)).levels[0] == ("1", "2", "3")


@pytest.mark.parametrize(
    "content",
    [
        "name,before,after\n" + "".join(f"P{i}x,1,2\nP{i}y,2,1\n" for i in range(24)) + "Max,1,1\n",
        subjects().iloc[1:].to_csv(index=False) + "average,low\n",
        "before,after\nworst,worst\n" + subjects().iloc[1:].to_csv(index=False, header=False),
        NUMBERED.iloc[1:].to_csv(index=False) + "1,5+\n",
    ],
)
def test_a_rare_subject_is_still_a_subject(write, content):
    assert psm.read_table(write(content), variables=["before", "after"]).n == 49


@pytest.mark.parametrize(
    ("options", "text"),
    [
        ({"header_row": 0}, "counting from 1"),
        ({"header_row": 9}, "empty"),
        ({"skip_rows": "total"}, "no such row"),
        ({"skip_columns": [1, 2, 3, 4]}, "leaves nothing"),
        ({"id": "id"}, "also need `occasion` and `response`"),
    ],
)
def test_an_option_that_does_not_fit_is_an_error(write, options, text):
    with pytest.raises(psm.InputError, match=text):
        psm.read_table(write(CSV), **options)
