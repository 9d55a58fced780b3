package main

import (
	"fmt"
	"regexp"
	"strconv"
	"testing"

	"github.com/psat-solver/psat/internal/gen"
)

// BenchmarkReachSearch runs psat up to its first conflict, on formulas of 1 to 10 million clauses. Both figures should
// stay about level.
func BenchmarkReachSearch(b *testing.B) {
	peak := regexp.MustCompile(`maximum-resident-set-size: +(\d+)`)
	for _, bits := range [...]int{223, 316, 499, 706} {
		b.Run(fmt.Sprint(bits, "bits"), func(b *testing.B) {
			f := gen.Commutativity(bits)
			path, clauses, bytes := fileOf(b, f), float64(f.Len()), 0.0
			for b.Loop() {
				p := psat(b, "--threads=1", "--conflicts=1", path)
				must(b, p.Run())
				bytes, _ = strconv.ParseFloat(peak.FindStringSubmatch(p.stdout.String())[1], 64)
			}
			b.ReportMetric(clauses, "clauses")
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/clauses, "ns/clause")
			b.ReportMetric(bytes/clauses, "bytes/clause")
		})
	}
}
