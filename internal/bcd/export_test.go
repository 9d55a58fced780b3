package bcd

import (
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

func (s Set) Ternary(choose func(int) int, meter *effort.Meter) []cnf.Lit {
	return s.ternary(choose, meter)
}
