package bcd

import (
	"fmt"
	"slices"
	"strings"
)

// A Method is a way to decompose: one that starts a decomposition, any that move clauses into its large set, and
// perhaps solitaire.
type Method struct {
	start     starter
	movers    []mover
	solitaire bool
}

// The values of both types are the names that users give.
type (
	starter string
	mover   string
)

const (
	best      starter = "default"
	pure      starter = "pure"
	unit      starter = "unit"
	propagate starter = "propagate"
	gateAware starter = "gates"
	// trivial is the solitaire decomposition that adds its variable to every clause.
	trivial starter = "trivial"

	blocked   mover = "blocked"
	blockable mover = "blockable"
	eager     mover = "eager"
	quick     mover = "quick"
	sift      mover = "sift"

	solitaire = "solitaire"
)

// MethodHelp says what ParseMethod reads.
const MethodHelp = "one of default, pure, unit, propagate, gates, trivial; " +
	"then any of +blocked, +blockable, +eager, +quick, +sift; then perhaps +solitaire"

// DefaultMethod keeps the input's clauses, and takes time in proportion to them.
func DefaultMethod() Method { return Method{start: best} }

// ParseMethod reads names joined by plus signs. If the first is a mover, unit decomposition goes before it, as in the
// paper.
func ParseMethod(text string) (Method, error) {
	m, names := DefaultMethod(), strings.Split(text, "+")
	if names[len(names)-1] == solitaire {
		m.solitaire, names = true, names[:len(names)-1]
	}
	for i, name := range names {
		switch {
		case i == 0 && slices.Contains([]starter{best, pure, unit, propagate, gateAware, trivial}, starter(name)):
			m.start = starter(name)
		case slices.Contains([]mover{blocked, blockable, eager, quick, sift}, mover(name)):
			m.movers = append(m.movers, mover(name))
			if i == 0 {
				m.start = unit
			}
		default:
			return m, fmt.Errorf("unexpected %+q; a method is %s", name, MethodHelp)
		}
	}
	m.solitaire = m.solitaire || m.start == trivial
	return m, nil
}

// AddsVariable reports whether the method is a solitaire decomposition.
func (m Method) AddsVariable() bool { return m.solitaire }

func (m Method) String() string {
	text := string(m.start)
	for _, mover := range m.movers {
		text += "+" + string(mover)
	}
	if m.solitaire && m.start != trivial {
		text += "+" + solitaire
	}
	return text
}
