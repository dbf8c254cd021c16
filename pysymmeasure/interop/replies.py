"""The fields of the R object for each kind of result."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._arguments import checked_level
from .._types import Record
from ..analysis.analyze import Analysis, findings_of
from ..analysis.comparison import Comparison, grid_blocks
from ..analysis.joint import JointEstimates
from ..analysis.region import ConfidenceRegion
from ..analysis.summary.content import Content
from ..analysis.summary.result import Summary, content_of
from ..hypotheses.result import HypothesisTest
from ..inference.methods import WALD
from ..measures.estimate_blocks import (
    about_table,
    estimates_grid,
    measure_blocks,
    result_blocks,
    shared_notes,
    shared_title,
)
from ..measures.intervals import ConfidenceInterval
from ..measures.result import MeasureResult, estimate_of
from ..measures.rows import EstimateRow, Row, with_components
from ..models.decomposition import Decomposition
from ..models.fit_blocks import fits_blocks
from ..models.result import ModelFit, row_of, specification_of
from ..models.several import ModelFits
from ..plots.estimates import points_of
from ..reporting.blocks import Block, Heading, Paragraph
from ..reporting.for_readers import for_readers
from ..reporting.markdown import render_markdown
from ..reporting.reportable import blocks_of, latex_of
from ..reporting.text import render_text
from ..results.recipe import recipe_of
from ..results.study import study_blocks
from ..tables.table import Table
from .conversion import Frame, notes_frame, packed
from .stored import probe


def blocks(built: Any, level: Any = 0.95) -> list[Block]:
    if isinstance(built, pd.DataFrame):
        return study_blocks(built)
    if not isinstance(built, list):
        return blocks_of(built)
    if isinstance(built[0], MeasureResult):
        return _rows_blocks(_rows(built, level))
    if isinstance(built[0], Comparison) and len(built) > 1:
        return grid_blocks(built)
    return [block for item in built for block in blocks_of(item)]


def blocks_of_several(named: Sequence[tuple[str, Any, Any]]) -> list[Block]:
    """Each has a name, which may be empty, and a confidence level.

    Measures make one table, as do fits. Other results follow one another.
    """
    are_measures = all(isinstance(x, list) and isinstance(x[0], MeasureResult) for _, x, _ in named)
    if are_measures and len({level for *_, level in named}) == 1:
        rows = [
            (row.setting.described(name or row.setting.measure.title, None), row)
            for name, results, level in named
            for row in _rows(results, level)
        ]
        return [estimates_grid("", rows), shared_notes(rows)]
    if all(isinstance(built, ModelFit) for _, built, _ in named):
        return [*fits_blocks([row_of(fit, name) for name, fit, _ in named])]
    sections: list[Block] = []
    for name, built, level in named:
        sections += [Heading(name), *blocks(built, level)] if name else blocks(built, level)
    return sections


def renderings(report: list[Block]) -> Record:
    markdown = render_markdown(for_readers(report))
    return {"text": render_text(report), "latex": latex_of(lambda: report), "markdown": markdown}


def _rows(results: Sequence[MeasureResult], level: Any) -> list[EstimateRow]:
    return [EstimateRow.of(estimate_of(result), [WALD], checked_level(level)) for result in results]


def _rows_blocks(rows: Sequence[EstimateRow]) -> list[Block]:
    if len(rows) == 1:
        return result_blocks(rows[0])
    title, *rest = measure_blocks(rows)
    return [title, Paragraph(about_table(rows[0])), *rest]


def _codes(rows: Iterable[Row]) -> list[str]:
    return [" ".join(note.code for note in row.all_notes) for row in rows]


def _frame(rows: Sequence[Row], names: Sequence[str] = ()) -> Frame:
    return Frame(
        [
            row.to_columns() | {"note_codes": codes}
            for row, codes in zip(rows, _codes(rows), strict=True)
        ],
        names,
    )


def result(results: list[MeasureResult], level: Any, has_function: bool) -> Record:
    rows = _rows(results, level)
    frame, first = _frame(rows), rows[0].origin
    reply = {
        "title": first.setting.measure.title,
        "frame": frame,
        "components": _frame(
            [part for row in rows for part in row.components], list(frame.rows[0])
        ),
        "contributions": _contributions(rows),
        "notes": notes_frame(note for row in rows for note in row.notes),
        "df": first.sample.df,
        "ends": first.setting.direction(first.data.axes),
        **renderings(_rows_blocks(rows)),
    }
    if has_function:
        reply["gradients"] = np.hstack([row.origin.gradient for row in rows])
        reply["probes"] = [probe(row.origin) for row in rows]
    return reply


def _contributions(rows: Sequence[EstimateRow]) -> Record | None:
    parts = []
    for row in rows:
        if (columns := row.origin.contribution_columns()) is None:
            return None
        value = row.setting.to_dict()["lambda"]
        parts.append(columns | {"lambda": np.full(len(columns["weight"]), value, dtype=float)})
    return packed({name: np.concatenate([part[name] for part in parts]) for name in parts[0]})


def interval(intervals: list[ConfidenceInterval]) -> Record:
    return {
        "limits": np.array([list(interval) for interval in intervals], dtype=float),
        "method": intervals[0].method,
        "reliable": np.array([interval.reliable for interval in intervals]),
        "medians": np.array(
            [interval.median_unbiased_estimate for interval in intervals], dtype=float
        ),
        "notes": notes_frame(note for interval in intervals for note in interval.notes),
    }


def comparison(comparisons: list[Comparison]) -> Record:
    codes = [" ".join(note.code for note in comparison.notes) for comparison in comparisons]
    return {
        "frame": pd.concat(comparison.to_frame() for comparison in comparisons).assign(
            note_codes=codes
        ),
        "reliable": np.array([comparison.reliable for comparison in comparisons]),
        "notes": notes_frame(note for comparison in comparisons for note in comparison.notes),
        **renderings(blocks(comparisons)),
    }


def analysis(analysis: Analysis) -> Record:
    findings = findings_of(analysis)
    firsts = {row.setting.measure.name: row for row in reversed(findings.rows)}
    return {
        "frame": analysis.to_frame(components=True).assign(
            note_codes=_codes(with_components(findings.rows))
        ),
        "fits": analysis.fits,
        "differences": analysis.differences,
        "equality_tests": analysis.equality_tests,
        "interaction_tests": analysis.interaction_tests,
        "tests": analysis.tests,
        "left_out": Frame(analysis.left_out, ["group", "measure", "reason"]),
        "titles": {name: row.setting.measure.title for name, row in firsts.items()},
        "ends": {name: row.setting.direction(row.origin.data.axes) for name, row in firsts.items()},
        "notes": notes_frame(
            [*findings.notes, *(x for row in findings.rows for x in row.all_notes)]
        ),
        "summary": summary(analysis.summary()),
        **renderings(blocks(analysis)),
    }


def summary(summary: Summary) -> Record:
    about = {"frame": summary.to_frame(), "sentences": summary.sentences}
    return about | {"points": _points(content_of(summary)), **renderings(blocks(summary))}


def _points(content: Content) -> Frame:
    """What R draws: the summary's estimates and intervals, with their labels."""
    design, points = content.design, []
    for line in content.lines:
        rows = list(line.rows.values())
        values, caption = points_of(rows)
        for row, (centre, low, high) in zip(rows, values.T.tolist(), strict=True):
            part = design.parts[row.group]
            points.append(
                {"measure": line.setting.measure.name, "title": shared_title(rows, ())}
                | {"label": design.label(row.group), "arm": design.arm_label(part.arm)}
                | {"visit": design.pair_label(part.pair) if design.is_of_visits else None}
                | {"within": part.within, "caption": caption}
                | {"centre": centre, "low": low, "high": high}
            )
    return Frame(points)


def test(test: HypothesisTest) -> Record:
    names = ("title", "method", "statistic", "df", "denominator_df", "p_value", "alternative")
    has_pairs = test._pair_tests is not None
    return {name: getattr(test, name) for name in names} | {
        "reliable": test.reliable,
        "pairs": test.pairs if has_pairs else None,
        "notes": notes_frame(test.notes),
        **renderings(blocks(test)),
    }


nested = equality = contrasts = test


def fit(fit: ModelFit) -> Record:
    arrays = ("observed", "fitted", "residuals", "deviance_residuals")
    return {
        "arrays": {name: getattr(fit, name) for name in arrays},
        "labels": dimnames(fit),
        "parameters": fit.parameters,
        "terms": list(fit.coefficients.index),
        "coefficients": fit.coefficients.to_numpy(copy=True),
        "covariance": fit.covariance.to_numpy(copy=True),
        "has_scores": recipe_of(fit).options["scores"] is not None,
        "by_odds": specification_of(fit).model.odds_names is not None,
        **_common_fields(fit),
    }


def fits(fits: ModelFits) -> Record:
    each = {name: fit(one) for name, one in fits.items()}
    return {"frame": fits.to_frame(), "fits": each, **renderings(blocks(fits))}


def coefficients(intervals: pd.DataFrame) -> Record:
    return {"limits": intervals.to_numpy(copy=True)}


def decomposition(decomposition: Decomposition) -> Record:
    table = decomposition.counterexample
    return {name: getattr(decomposition, name) for name in ("holds", "df_add_up", "orthogonal")} | {
        "counterexample": None if table is None else table.to_array().astype(float),
        "frame": decomposition.to_frame(),
        **renderings(blocks(decomposition)),
    }


def _common_fields(result: Any) -> Record:
    return {
        "frame": result.to_frame(),
        "notes": notes_frame(result.notes),
        "reliable": result.reliable,
        **renderings(blocks(result)),
    }


contrast = size = _common_fields


def joint(joint: JointEstimates) -> Record:
    about = {"covariance": joint.covariance.to_numpy(copy=True), "independent": joint.independent}
    return about | {"df": joint.df} | _common_fields(joint)


def region(region: ConfidenceRegion) -> Record:
    return {
        "center": region.center,
        "covariance": region.covariance,
        "radius": region.radius,
    } | _common_fields(region)


def simulation(study: pd.DataFrame) -> Record:
    return {"frame": study}


power = simulation


def dimnames(labelled: Table | ModelFit) -> dict[str, list[str]]:
    sides = zip(labelled.variables, labelled.levels, strict=True)
    return {name: list(map(str, levels)) for name, levels in sides}
