package bcd_test

import (
	"strings"
	"testing"

	"github.com/psat-solver/psat/internal/bcd"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/format/dimacs"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/testkit"
)

// BenchmarkMillionClauses compares decomposing with eliminating blocked clauses once. Both include parsing. The first
// should take at most five times the second.
func BenchmarkMillionClauses(b *testing.B) {
	for name, f := range map[string]*cnf.Formula{
		"circuit": gen.Commutativity(223), "random": gen.Random(testkit.Rand(0), 250_000, 1_000_000, 3),
	} {
		text := testkit.DIMACS(b, f)
		parse := func() *cnf.Formula {
			input, err := dimacs.Read(strings.NewReader(text), name, dimacs.Options{})
			f := input.Formula
			must(b, err)
			return f
		}
		b.Run(name+"/decompose", func(b *testing.B) {
			for b.Loop() {
				b.ReportMetric(100*decompose(b, parse(), "default").Quality(), "%quality")
			}
		})
		b.Run(name+"/eliminate", func(b *testing.B) {
			for b.Loop() {
				if _, err := bcd.Order(parse(), effort.Until(b.Context())); err == nil {
					b.Fatal("it is blocked")
				}
			}
		})
	}
}
