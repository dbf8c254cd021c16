#' Measures of departure from symmetry-type models
#'
#' Most are a weighted mean of a score over pairs of probabilities that a model says are equal, and
#' run from 0 (the model holds) to 1, or to 1/2 for `cohens_g`. The directional ones, `net_shift`
#' and `relative_position` run from -1 to 1. `cohens_kappa` is 1 for full agreement, and 0 for that
#' of chance.
#'
#' | Function | Compares | Needs |
#' |---|---|---|
#' | `symmetry` | each cell with its mirror across the main diagonal | square |
#' | `partial_symmetry` | the same; 0 if any one pair is symmetric | square |
#' | `diagonals_parameter_symmetry` | the same, scaled within each diagonal | square, ordered |
#' | `marginal_point_symmetry` | each category of each margin with its mirror | ordered |
#' | `directional_marginal_point_symmetry` | the same, with a sign | ordered |
#' | `point_symmetry` | each cell with its mirror through the centre | ordered |
#' | `conditional_symmetry` | the two triangles, each scaled to 1 | square, ordered |
#' | `cumulative_symmetry` | each corner with its mirror | square, ordered |
#' | `marginal_homogeneity` | the two margins | square |
#' | `ordinal_marginal_homogeneity` | moves up and down across each cut | square, ordered |
#' | `directional_symmetry` | mirrored cells; positive below the diagonal | square, ordered |
#' | `directional_marginal_homogeneity` | the cuts; positive for moves down | square, ordered |
#' | `net_shift` | the shares of subjects who move up and down; positive for up | square, ordered |
#' | `relative_position` | the two margins, as the Mann-Whitney effect | square, ordered |
#' | `cohens_g` | mirrored cells, by the larger one's share less 1/2 | square |
#' | `local_symmetry` | mirrored cells, by a harmonic mean; 0 if any one pair is tied | square |
#' | `quasi_symmetry` | the two ways round each three categories | square, 3 to 100 categories |
#' | `matusita_marginal_homogeneity` | the cuts, by the Matusita distance | square, ordered |
#' | `cohens_kappa` | two raters' agreement with that of chance | square; ordered, with a `power` |
#'
#' The first five reproduce the values in their papers. `ordinal_marginal_homogeneity`,
#' `relative_position`, `cohens_g`, `matusita_marginal_homogeneity` and `cohens_kappa` reproduce
#' values from other people's code. The others have no outside value, and agree with an independent
#' version in R.
#'
#' Rows are matched to columns by their labels. The order of the categories is that of the
#' dimnames, the factor's levels, or the numbers. A character vector has none, so give `levels`.
#' Subjects with an `NA` are dropped, with a warning.
#'
#' @param x A `table`, `xtabs`, `ftable`, matrix or array; a factor or vector, with `y`; or a
#'   formula, such as `~ before + after`, `Freq ~ before + after` or, for long form,
#'   `grade ~ visit | id`; or what [as_table()] gives.
#' @param y The second factor or vector.
#' @param lambda One or more numbers above -1.
#' @param d The largest share of a pair that one side can hold, above 0.5 and at most 1.
#' @param direction For each variable, or once for all: 1 if its last category counts as positive,
#'   and 0 if its first does.
#' @param power The cost of a disagreement is the distance of its categories to this power: 0 for
#'   the plain kappa, 1 for linear weights, and 2 for quadratic ones.
#' @param data For the formula: a data frame, a design of the survey package, or a table from
#'   [as_table()].
#' @param missing Values or labels that stand for a missing one, such as 99: a vector, or a list
#'   by variable. Their subjects are dropped, and counted.
#' @param subset The rows of `data` to keep, as in `PARAMCD == "ALT"`. A survey's other rows keep
#'   their clusters in the design.
#' @param levels The categories from low to high: a vector, or a list by variable.
#' @param weights Sampling weights, as a column of `data` or a vector. They are not counts.
#' @param n The sample size, when the cells are proportions.
#' @param conf.level The level of the interval that is printed.
#' @return A list of class `symmeasure_result`. It has `estimate` and `standard_error`, with an
#'   element per `lambda`; `n`; and the data frames `components`, `contributions` and `notes`. Its
#'   [interval][confint.symmeasure] is computed when it is first printed or asked for. See also
#'   [symmeasure-methods].
#' @examples
#' result <- symmetry(occupationalStatus, lambda = c(0, 1))
#' result
#' as.data.frame(result)
#'
#' insomnia <- load_dataset("insomnia_active")
#' directional_marginal_point_symmetry(insomnia, direction = c(1, 0))
#' symmetry(Freq ~ initial + follow_up, data = as.data.frame(insomnia))$estimate
#'
#' others <- list(
#'   partial_symmetry, diagonals_parameter_symmetry, marginal_point_symmetry, point_symmetry,
#'   conditional_symmetry, cumulative_symmetry, marginal_homogeneity,
#'   ordinal_marginal_homogeneity, directional_symmetry, directional_marginal_homogeneity,
#'   net_shift, relative_position, cohens_g, local_symmetry, quasi_symmetry,
#'   matusita_marginal_homogeneity, cohens_kappa
#' )
#' sapply(others, function(measure) measure(insomnia)$estimate)
#' @name measures
NULL

#' @rdname measures
#' @export
symmetry <- measure_function("symmetry")

#' @rdname measures
#' @export
partial_symmetry <- measure_function("partial_symmetry")

#' @rdname measures
#' @export
diagonals_parameter_symmetry <- measure_function(
  "diagonals_parameter_symmetry", list(lambda = 1, d = 1)
)

#' @rdname measures
#' @export
marginal_point_symmetry <- measure_function("marginal_point_symmetry")

#' @rdname measures
#' @export
directional_marginal_point_symmetry <- measure_function(
  "directional_marginal_point_symmetry", list(direction = NULL)
)

#' @rdname measures
#' @export
point_symmetry <- measure_function("point_symmetry")

#' @rdname measures
#' @export
conditional_symmetry <- measure_function("conditional_symmetry")

#' @rdname measures
#' @export
cumulative_symmetry <- measure_function("cumulative_symmetry")

#' @rdname measures
#' @export
marginal_homogeneity <- measure_function("marginal_homogeneity")

#' @rdname measures
#' @export
ordinal_marginal_homogeneity <- measure_function("ordinal_marginal_homogeneity")

#' @rdname measures
#' @export
directional_symmetry <- measure_function("directional_symmetry", list())

#' @rdname measures
#' @export
directional_marginal_homogeneity <- measure_function("directional_marginal_homogeneity", list())

#' @rdname measures
#' @export
net_shift <- measure_function("net_shift", list())

#' @rdname measures
#' @export
relative_position <- measure_function("relative_position", list())

#' @rdname measures
#' @export
cohens_g <- measure_function("cohens_g", list())

#' @rdname measures
#' @export
local_symmetry <- measure_function("local_symmetry")

#' @rdname measures
#' @export
quasi_symmetry <- measure_function("quasi_symmetry")

#' @rdname measures
#' @export
matusita_marginal_homogeneity <- measure_function("matusita_marginal_homogeneity", list())

#' @rdname measures
#' @export
cohens_kappa <- measure_function("cohens_kappa", list(power = 0))
