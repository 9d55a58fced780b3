package portfolio

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/worker"
)

// A lastModel lets an incremental solver check a model by looking only at what has changed since the last one.
type lastModel struct {
	model cnf.Model
	cover *cnf.Cover
}

// check returns an error unless a model satisfies the input as read, and the assumptions.
func (s *Solver) check(model cnf.Model, assumptions []cnf.Lit) error {
	if !s.incremental() {
		return model.Check(s.input, assumptions)
	}
	if s.last == nil {
		// Many solvers are asked only once, and then a plain pass costs least.
		s.last = &lastModel{model: model}
		return model.Check(s.input, assumptions)
	}
	if s.last.cover == nil {
		s.last.cover = cnf.NewCover(s.input)
	}
	s.last.model = model
	s.last.cover.Adopt(model)
	return s.last.cover.Check(assumptions)
}

// answers reports whether the last model also answers this call.
func (m *lastModel) answers(call worker.Call) bool {
	fails := func(l cnf.Lit) bool { return !m.model.Holds(l) }
	return m != nil && m.cover != nil && len(call.Phases)+len(call.Preferred)+len(call.Order) == 0 &&
		!slices.ContainsFunc(call.Assumptions, fails) && m.cover.Check(nil) == nil
}
