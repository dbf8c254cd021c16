# The figures of one table's pairs, of a region and of a simulation.

blue <- "#0072B2"
vermilion <- "#D55E00"

plot_map <- function(figure, settings) {
  shares <- figure$shares
  reach <- max(abs(shares), 1e-9, na.rm = TRUE)
  colours <- grDevices::colorRampPalette(c(blue, "white", vermilion))(101)
  labels <- lapply(figure$labels, unlist)
  before <- widen_left_margin(c(labels[[1]], strrep("m", 3)), extra = 0.3)
  on.exit(graphics::par(before))
  rows <- rev(seq_len(nrow(shares)))
  about <- sprintf("Each pair's share of the departure, up to %.0f%%. Red marks its larger side",
                   100 * reach)
  draw(graphics::image, list(
    x = seq_len(ncol(shares)), y = seq_len(nrow(shares)), z = t(shares[rows, , drop = FALSE]),
    zlim = c(-reach, reach), col = colours, axes = FALSE, xlab = names(labels)[2],
    ylab = "", sub = about
  ), settings)
  grey <- which(is.na(shares), arr.ind = TRUE)
  graphics::rect(grey[, 2] - 0.5, rows[grey[, 1]] - 0.5, grey[, 2] + 0.5, rows[grey[, 1]] + 0.5,
                 col = "grey87", border = NA)
  graphics::axis(1, seq_len(ncol(shares)), labels[[2]], tick = FALSE)
  graphics::axis(2, rows, labels[[1]], las = 1, tick = FALSE)
  graphics::title(ylab = names(labels)[1], line = graphics::par("mar")[2] - 1.2)
  if (max(dim(shares)) <= 12) {
    graphics::text(col(shares), rows[row(shares)], signif(figure$cells, 4))
  }
}

plot_margins <- function(pairs, total, settings) {
  rows <- rev(seq_len(nrow(pairs)))
  sides <- list(-pairs$first_total / total, pairs$second_total / total)
  before <- widen_left_margin(pairs$first)
  on.exit(graphics::par(before))
  graphics::par(mai = replace(graphics::par("mai"), 4, graphics::par("mai")[2]))
  draw(plot,
       list(x = c(-1, 1) * max(abs(unlist(sides))), y = c(0.5, length(rows) + 0.5), type = "n",
            axes = FALSE, ylab = "",
            xlab = "Share of subjects. A line marks the opposite bar"), settings)
  for (i in 1:2) {
    graphics::rect(0, rows - 0.4, sides[[i]], rows + 0.4, col = c(blue, vermilion)[i], border = NA)
    graphics::axis(2 * i, rows, pairs[[c("first", "second")[i]]], las = 1, tick = FALSE)
  }
  graphics::segments(-unlist(sides), rows - 0.4, y1 = rows + 0.4)
  ticks <- graphics::axTicks(1)
  graphics::axis(1, ticks, paste0(100 * abs(ticks), "%"))
}

#' @rdname plot.symmeasure
#' @param add For a region or a power curve, whether to draw on the last plot.
#' @param col Its colour.
#' @export
plot.symmeasure_region <- function(x, add = FALSE, col = "#0072B2", ...) {
  edge <- upgraded(x)$rows
  title <- sprintf("%g%% joint %s region%s", 100 * x$conf.level,
                   if (identical(x[["method"]], "recommended")) "confidence" else "Wald",
                   if ("wald_unreliable" %in% x$notes$code) " (unreliable here)" else "")
  if (!add) {
    draw(plot, list(x = edge[[1]], y = edge[[2]], type = "n", xlab = names(edge)[1],
                    ylab = names(edge)[2], main = title, cex.main = 1), list(...))
  }
  graphics::polygon(edge[[1]], edge[[2]], col = grDevices::adjustcolor(col, 0.15), border = col)
  graphics::points(x$center[1], x$center[2], pch = 16, col = col)
  invisible(x)
}

with_errors <- function(x, y, errors, col, pch) {
  graphics::segments(x, y - 2 * errors, y1 = y + 2 * errors, col = col)
  graphics::lines(sort(x), y[order(x)], type = "o", col = col, pch = pch)
}

#' @rdname plot.symmeasure
#' @export
plot.symmeasure_power <- function(x, add = FALSE, col = "#0072B2", ...) {
  if (!add) {
    draw(plot, list(x = range(x$n), y = c(0, 1), type = "n", xlab = "Subjects in each arm",
                    ylab = "Power, with 2 Monte Carlo errors"), list(...))
    graphics::abline(h = 0.8, lty = 2, col = "grey50")
  }
  with_errors(x$n, x$power, x$power_se, col, 16)
  invisible(x)
}

#' @rdname plot.symmeasure
#' @export
plot.symmeasure_simulation <- function(x, ...) {
  if (is.null(x[["coverage"]])) fail("The figure needs the summary, and not each replication.")
  # The columns of a grid of parameters stand between these two.
  columns <- names(x)[cumsum(names(x) == "method") > cumsum(names(x) == "true_value")]
  parameters <- if ("true_value" %in% names(x)) columns[-1]
  values <- lapply(parameters, function(name) paste(name, "=", x[[name]]))
  series <- do.call(paste, c(list(x$method), values, sep = ", "))
  methods <- unique(series)
  colours <- palette_of(length(methods))
  heights <- range(x$coverage - 2 * x$coverage_se, 1, na.rm = TRUE)
  draw(plot, list(x = range(x$n), y = heights, type = "n", log = "x", xlab = "Sample size",
                  ylab = "Coverage, with 2 Monte Carlo errors"), list(...))
  graphics::abline(h = x$confidence_level[1], lty = 2, col = "grey50")
  for (i in seq_along(methods)) {
    rows <- x[series == methods[i], ]
    with_errors(rows$n, rows$coverage, rows$coverage_se, colours[i], 14 + i)
  }
  graphics::legend("bottomright", methods, col = colours, pch = 14 + seq_along(methods), bty = "n")
  invisible(x)
}
