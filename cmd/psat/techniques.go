package main

import (
	"github.com/spf13/pflag"

	"github.com/psat-solver/psat/internal/simplify"
)

// techniqueChoice is how the user changed the set of ways to simplify.
type techniqueChoice struct {
	plain         bool
	with, without simplify.Set
}

func (c *techniqueChoice) declareTechniques(flags *pflag.FlagSet) {
	// The first mention stands, and flags are read before the environment.
	addTo := func(set *simplify.Set) func(string) error {
		return func(text string) error {
			named, err := simplify.ParseSet(text)
			*set |= named &^ (c.with | c.without)
			return err
		}
	}
	flags.Func("without", "do not simplify by this `LIST` of: "+simplify.All.String(), addTo(&c.without))
	flags.Func("with", "also simplify by this `LIST`; off by default are: "+(simplify.All&^simplify.Default).String(), addTo(&c.with))
}

func (c *techniqueChoice) techniques() simplify.Set {
	if c.plain {
		return c.with
	}
	return (simplify.Default | c.with) &^ c.without
}

// provable returns the techniques that the proof allows. It says what becomes of each that is in doubt.
func (r *run) provable(techniques simplify.Set) simplify.Set {
	for t := range techniques.Members() {
		switch {
		case simplify.Unproved.Has(t):
			r.out.comment("proof: %v stays off, since it writes no DRAT steps", t)
			techniques &^= simplify.SetOf(t)
		case simplify.Extending.Has(t) && r.lrat:
			r.out.comment("proof: %v stays off, since --lrat adds no variables", t)
			techniques &^= simplify.SetOf(t)
		case simplify.Structural.Has(t):
			r.out.comment("proof: %v writes DRAT steps", t)
		}
	}
	return techniques
}
