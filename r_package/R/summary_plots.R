# The figures of a summary: its estimates over the visits or as a forest, and the shares.

plot_summary <- function(summary, which, measure, within, settings) {
  if (identical(which, "shares")) return(plot_shares(summary[["bars"]], settings))
  points <- summary[["points"]]
  if (NROW(points) == 0) fail("This has no summary with a measure to plot.")
  if (identical(which, "effects")) {
    if (!"effect" %in% points$measure) fail("The analysis compares no groups on an ordered scale.")
    measure <- "effect"
    which <- NULL
  }
  points <- points[points$measure == match.arg(measure, unique(points$measure)), ]
  points <- points[points$title == points$title[1], ]
  for (name in c("title", "label", "visit")) {
    points[[name]] <- gsub("\u03bb", "lambda", gsub("\u2192", "->", points[[name]]))
  }
  # Each value of `within` has the scale of them all.
  span <- range(0, points[c("estimate", "low", "high")], finite = TRUE)
  defaults <- list(main = points$title[1], cex.main = 1)
  offered <- c(if (!anyNA(points$visit)) "visits", "forest")
  if (match.arg(which, offered) == "forest") {
    defaults$sub <- points[["ends"]][1]
    return(draw_forest(points, points$label, utils::modifyList(defaults, settings)))
  }
  if (length(values <- unique(points$within)) > 1) {
    if (!isTRUE(within %in% values)) fail("Give `within`, as one of: ", toString(values), ".")
    points <- points[points$within == within, ]
    defaults$main <- paste0(within, ", ", defaults$main)
  }
  plot_visits(points, span, utils::modifyList(defaults, settings))
}

plot_visits <- function(points, span, settings) {
  arms <- unique(points$arm)
  colours <- palette_of(length(arms))
  times <- sort(unique(points$time))
  width <- max(diff(range(times)), 1e-9)
  # The arms stand a little apart, so that their intervals do not hide each other.
  gap <- min(0.6 * diff(times) / length(arms), 0.06 * width)
  headroom <- diff(span) * (0.06 + 0.08 * length(arms) * any(nzchar(arms)))
  draw(plot, list(x = range(times) + c(-0.1, 0.1) * width, y = span + c(0, headroom), type = "n",
                  xaxt = "n", xlab = paste0(points$caption[1], ", with n above it"),
                  ylab = points$ends[1], cex.lab = 0.85), settings)
  labels <- points$visit[match(times, points$time)]
  room <- function() 0.9 * min(diff(times), Inf) / max(graphics::strwidth(labels[-1]), 0)
  # Where visits are close, only the first keeps the word before its number.
  if (room() < 1.2) labels[-1] <- sub("^[^0-9-]+([0-9-])", "\\1", labels[-1])
  graphics::axis(1, times, labels, gap.axis = 0, cex.axis = min(0.9, max(room(), 0.6)))
  graphics::abline(h = 0, col = "grey50")
  for (i in seq_along(arms)) {
    arm <- points[points$arm == arms[i], ]
    x <- arm$time + gap * (i - (length(arms) + 1) / 2)
    graphics::segments(x, arm$low, x, arm$high, col = colours[i])
    graphics::lines(x, arm$estimate, type = "o", col = colours[i], pch = 14 + i)
    graphics::text(x, pmax(arm$estimate, arm$high, na.rm = TRUE), arm$n, pos = 3, offset = 0.2,
                   cex = 0.7, col = colours[i])
  }
  if (any(nzchar(arms))) {
    graphics::legend("topleft", arms, col = colours, pch = 14 + seq_along(arms), bty = "n")
  }
}

plot_shares <- function(bars, settings) {
  if (NROW(bars) == 0) fail("The tables have too many categories to draw, or cells with no value.")
  label <- paste0(ifelse(nzchar(bars$group), paste0(bars$group, ", "), ""), bars$variable,
                  ifelse(is.na(bars$n), "", paste0(" (", bars$n, ")")))
  in_order <- function(values) factor(values, unique(values))
  shares <- tapply(bars$share, list(in_order(bars$category), in_order(label)), sum, default = 0)
  # The first bar is drawn at the bottom, and a new group follows a gap.
  shares <- shares[, rev(colnames(shares)), drop = FALSE]
  groups <- bars$group[match(colnames(shares), label)]
  gaps <- ifelse(duplicated(groups), 0.2, 0.7)
  colours <- grDevices::hcl.colors(nrow(shares), "viridis", rev = TRUE)
  before <- widen_left_margin(colnames(shares))
  on.exit(graphics::par(before))
  of_key <- min(max(graphics::strwidth(rownames(shares), "inches")), graphics::par("fin")[1] / 5)
  graphics::par(mai = replace(graphics::par("mai"), 4, of_key + 0.6))
  rows <- draw(graphics::barplot, list(
    height = 100 * shares, horiz = TRUE, las = 1, col = colours, border = "white", space = gaps,
    main = "The share in each category", cex.main = 1, xlab = "Per cent (of n)"
  ), settings)
  middles <- apply(shares, 2, cumsum) - shares / 2
  graphics::text(100 * middles, rows[col(shares)], cex = 0.75, col = ink_on(colours),
                 ifelse(shares >= 0.09, round(100 * shares), ""))
  graphics::legend(100, max(rows) + 0.5, rownames(shares), fill = colours, border = NA, bty = "n",
                   xpd = NA, cex = 0.9)
}
