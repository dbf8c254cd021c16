"""Every note's code, declared once. docs/notes.md is written from this file.

A note's severity is "info" if it only says what was done, "caution" if the user should look at it,
and "unreliable" if the interval or p-value that carries it has not been shown to hold.
"""

from enum import Enum
from typing import Literal, NamedTuple, TypeAlias

Severity: TypeAlias = Literal["info", "caution", "unreliable"]


class Topic(Enum):
    """What a note is about. The value is its heading in the manual."""

    CHANGE = "Changes to the data"
    DATA = "The input"
    SAMPLE = "The sample"
    STANDARD_ERROR = "The standard error"
    MEASURE = "Measures"
    INTERVAL = "Intervals"
    TEST = "Tests, fits and planning"
    ANALYSIS = "Analyses and comparisons"


class Declared(NamedTuple):
    topic: Topic
    severity: Severity
    meaning: str


_BY_TOPIC: dict[Topic, dict[str, tuple[Severity, str]]] = {
    Topic.CHANGE: {
        "categories_added": ("caution", "Categories that one variable lacks were added, as zeros"),
        "categories_reordered": (
            "caution",
            "Categories were put in numeric order, or in the other variable's",
        ),
        "counts_guessed": ("caution", "In a list of cells, a column gave the counts"),
        "empty_cells": ("caution", "Empty cells were counted as 0"),
        "encoding_guessed": ("caution", "The text is not Unicode, and its encoding was detected"),
        "labels_filled": (
            "caution",
            "In a list of cells, an empty label was taken to repeat the one above",
        ),
        "labels_merged": (
            "caution",
            "Labels that differ only in case, in punctuation or in how a number is written, or "
            "that R or Stata had altered, were counted together",
        ),
        "labels_unused": (
            "caution",
            "A value label that nobody chose stands apart from the scale, and is no category",
        ),
        "missing_dropped": ("caution", "Subjects with a missing value were dropped"),
        "occasions_ordered": (
            "caution",
            "Occasions that are text were put in the order of their numbers, or of the rows",
        ),
        "paired_by_position": (
            "caution",
            "Rows and columns were paired by position, as their labels or lack of them imply",
        ),
        "rates_removed": ("caution", "Percentages beside the counts were left out"),
        "rows_removed": (
            "caution",
            "Further header rows, or totals under a list of subjects, were left out",
        ),
        "totals_removed": ("caution", "Labelled totals were checked and removed"),
        "weight_unused": ("caution", "The file declares a weight, and you chose not to use it"),
    },
    Topic.DATA: {
        "absent_cells": ("info", "Cells that are written as NA or x take no part"),
        "no_header": ("info", "The first row is a subject"),
        "lines_joined": ("info", "A quoted field runs over several lines"),
        "lines_skipped": (
            "info",
            "Titles or footnotes were skipped, or the rows or columns that you named",
        ),
        "other_sheets": ("info", "The workbook has other sheets with data"),
        "unlisted_diagonal": ("caution", "A list of flows has no row for those who stay"),
        "strata_alone": (
            "caution",
            "A survey's strata change only the variance, and adjust for nothing",
        ),
        "unused_argument": ("caution", "No measure has the parameter that you gave"),
    },
    Topic.SAMPLE: {
        "design": ("info", "The strata, clusters and degrees of freedom that were used"),
        "ids_in_several_groups": (
            "info",
            "The same IDs occur in several groups, as different subjects",
        ),
        "no_subjects": (
            "caution",
            "Nobody has all the variables in a group or a pair, so it was left out",
        ),
        "rows_selected": ("info", "Some rows, or some occasions, were not selected"),
        "sample_size_given": (
            "info",
            "The sample size that you gave was used, and not the sum of the cells",
        ),
        "weighted": ("info", "The standard error is linearised for sampling weights"),
    },
    Topic.STANDARD_ERROR: {
        "not_counts": ("caution", "The cells are not whole numbers, so there is no standard error"),
        "not_differentiable": ("info", "Your own measure has a kink here, or too few digits"),
        "tied_pair": (
            "info",
            "A tie leaves no standard error, and makes a geometric or harmonic mean exactly 0",
        ),
        "wald_unreliable": ("unreliable", "The normal approximation of an estimate is in doubt"),
        "zero_cell": (
            "caution",
            "At λ ≤ −0.5, or with another steep score, a zero cell makes the standard error too "
            "small",
        ),
        "zero_standard_error": ("info", "The delta method finds no variance at this table"),
    },
    Topic.MEASURE: {
        "empty_pair": ("info", "A pair has no data"),
        "share_outside_d": ("caution", "A pair is more lopsided than d allows"),
        "undefined": ("caution", "The measure has no value; the message says why"),
        "undefined_component": ("info", "A variable or diagonal has no pair with data"),
    },
    Topic.INTERVAL: {
        "bootstrap_unreliable": ("unreliable", "Do not rely on this bootstrap interval"),
        "conservative_interval": (
            "caution",
            "A limit of a difference could not use the correlation of the two estimates, or a few "
            "large clusters or weights widen a score interval",
        ),
        "constant_measure": (
            "unreliable",
            "For this shape of table the measure takes one value only",
        ),
        "estimate_outside_interval": (
            "info",
            "The biased estimate lies outside the inversion interval",
        ),
        "inversion_unreliable": (
            "unreliable",
            "The inversion interval has not been shown to hold with so few clusters or such uneven "
            "weights, or for your measure: it depends on cells that the sample lacks, has no "
            "gradient to follow, or is often infinite",
        ),
        "credible_interval": ("info", "The interval is Bayesian, and this is its prior"),
        "no_posterior_mean": ("caution", "The posterior's tail is too long for a mean"),
        "no_interval": (
            "unreliable",
            "No method is known to hold, so the recommended one gives no limits",
        ),
        "open_limit": ("info", "A limit is infinite, because your measure has no `bounds`"),
        "unseen_pairs": (
            "caution",
            "A lower limit is 0, because a pair of an unused category may be tied",
        ),
        "no_standard_error": (
            "unreliable",
            "A table of a batch, or a side of a comparison, has none",
        ),
        "score_unreliable": (
            "unreliable",
            "The design has too few clusters, or all but a few subjects move one way",
        ),
        "undefined_resamples": ("caution", "Some resamples had no value, and were dropped"),
        "own_estimator": ("info", "Which intervals of a simulation follow from your estimator"),
        "widths_left_out": (
            "info",
            "A simulation solved for the limits of only some of its samples",
        ),
        "upper_limit_floor": ("info", "The inversion interval's upper limit is its floor"),
        "zero_width": ("unreliable", "The interval has no width, so it shows no certainty"),
    },
    Topic.TEST: {
        "assumes_transposable_clusters": (
            "info",
            "The exact test takes a cluster's table to be as likely as its transpose",
        ),
        "cells_excluded": ("info", "The cells in `exclude` took no part in the fit"),
        "boundary": ("info", "Some fitted counts are 0, or a coefficient is infinite"),
        "empty_cells_filled": (
            "info",
            "A model that is not log-linear is best met with positive counts in empty cells",
        ),
        "cautious_p_value": ("info", "The p-value allows for a few large weights"),
        "design_test_unreliable": (
            "unreliable",
            "The design has too few clusters, or the verdict hangs on a few large clusters or "
            "weights",
        ),
        "df_reduced": ("info", "Empty cells remove degrees of freedom"),
        "general_model_rejected": (
            "caution",
            "Of two nested models, the one that is assumed does not fit",
        ),
        "monte_carlo": ("info", "The p-value was simulated"),
        "not_converged": ("unreliable", "The fit did not converge"),
        "not_identified": ("info", "Other values of some parameters give the same fit"),
        "several_maxima": ("caution", "The likelihood has more than one maximum"),
        "terms_aliased": ("info", "Terms of a model follow from the others, and were dropped"),
        "singular_covariance": (
            "unreliable",
            "Bhapkar's test, or a test of equality, has no p-value",
        ),
        "size_too_large": (
            "unreliable",
            "In a planned study, the test also rejects too often when its hypothesis holds",
        ),
        "small_expected_counts": (
            "caution",
            "The asymptotic p-value was asked for, and can be far off for these data",
        ),
    },
    Topic.ANALYSIS: {
        "within_suggested": ("caution", "The groups combine several columns, and all are compared"),
        "pairs_suggested": ("caution", "Three or more variables were taken as raters, not visits"),
        "directions_left_out": ("info", "Past four variables, only one direction pattern is shown"),
        "open_question": ("info", "Some measures wait for the order, or for all of the categories"),
        "measure_left_out": ("info", "A measure does not apply to a table of an analysis"),
        "fits_left_out": ("info", "The table is too large, or is not of counts"),
        "interval_left_out": (
            "info",
            "An interval is not valid, or is too slow, for the table or the measure",
        ),
        "ranking_changes": (
            "caution",
            "Which group is further from the model depends on λ, or on a parameter of your own",
        ),
        "resampling_floor": (
            "caution",
            "The resamples are too few for Holm's p-value to be significant",
        ),
        "groups_not_compared": ("info", "Why the groups were not compared by where they end"),
        "not_compared": (
            "caution",
            "Some subjects, or a whole centre, have nobody to be compared with",
        ),
        "sample_relation": ("info", "Whether the estimates were taken as independent"),
        "several_comparisons": ("info", "What Holm's p-values are adjusted over"),
        "tests_left_out": ("info", "Why the categories of a map have no tests"),
        "tied_planes": ("caution", "Planes of a map have one inertia, and so are not unique"),
        "not_claimed": ("caution", "Some numbers that were given to check_claims have no claim"),
        "tables_differ": ("caution", "The compared tables have different categories"),
    },
}
CODES = {
    code: Declared(topic, *declared)
    for topic, codes in _BY_TOPIC.items()
    for code, declared in codes.items()
}
