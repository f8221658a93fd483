# Prints statement coverage for each package and in total, from a -coverprofile.
# Every test binary lists every block, so a block counts once, as covered if any of them ran it.
NR > 1 {
	statements[$1] = $2
	if ($3 > 0) ran[$1] = 1
}

function row(name, covered, all) {
	return sprintf("%-32s %5.1f%%  %5d of %5d", name, 100 * covered / all, covered, all)
}

END {
	for (block in statements) {
		pkg = block
		sub(/\/[^\/]*$/, "", pkg)
		sub(/^github\.com\/hookeye\/hookeye\//, "", pkg)
		sub(/^github\.com\/hookeye\/hookeye$/, "main", pkg)
		size[pkg] += statements[block]
		total += statements[block]
		if (block in ran) {
			hit[pkg] += statements[block]
			total_hit += statements[block]
		}
	}
	if (!total) {
		print "the coverage profile is empty"
		exit 1
	}
	for (pkg in size) if (size[pkg]) print row(pkg, hit[pkg], size[pkg]) | "sort"
	close("sort")
	print row("total", total_hit, total)
}
