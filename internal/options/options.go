// Package options is the one table of tuning numbers, which psat options lists and --set changes. No answer depends on
// them, and their names may change between releases. Adding an option takes one line in table.go.
package options

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// An Option is one line of the table, bound to the field that holds its value.
type Option struct {
	Name, Meaning string
	Min, Max      float64
	initial       float64
	field         reflect.Value
}

// Default returns one group of options with its defaults. For all of Values, use inprocess.DefaultOptions, which also
// knows the efforts of the passes.
func Default[Group any]() (group Group) {
	for _, option := range list("", reflect.ValueOf(&group).Elem()) {
		option.store(option.initial)
	}
	return group
}

// Table lists the options, sorted by name. passes names the Efforts in their order.
func (v *Values) Table(passes []string) []Option {
	table := list("", reflect.ValueOf(v).Elem())
	for i, name := range passes {
		table = append(table, list(name, reflect.ValueOf(&v.Efforts[i]).Elem())...)
	}
	slices.SortFunc(table, func(a, b Option) int { return strings.Compare(a.Name, b.Name) })
	return table
}

// list reads the tags of a struct, and of the groups in it.
func list(group string, value reflect.Value) (table []Option) {
	for i := range value.NumField() {
		field := value.Type().Field(i)
		if name, tagged := field.Tag.Lookup("group"); tagged {
			table = append(table, list(name, value.Field(i))...)
		}
		if tag, tagged := field.Tag.Lookup("option"); tagged {
			words := strings.SplitN(tag, " ", 3)
			low, high, _ := strings.Cut(words[1], "..")
			table = append(table, Option{group + "." + dashed(field.Name), words[2], number(low), number(high), number(words[0]), value.Field(i)})
		}
	}
	return table
}

// number is NaN, which is in no range, if the text is no number.
func number(text string) float64 {
	x, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return math.NaN()
	}
	return x
}

// dashed turns ScoreDecay into score-decay.
func dashed(name string) string {
	var text []rune
	for i, r := range name {
		if i > 0 && unicode.IsUpper(r) {
			text = append(text, '-')
		}
		text = append(text, unicode.ToLower(r))
	}
	return string(text)
}

// Value returns the option's present value.
func (o Option) Value() float64 { return o.field.Convert(reflect.TypeFor[float64]()).Float() }

func (o Option) store(x float64) { o.field.Set(reflect.ValueOf(x).Convert(o.field.Type())) }

// Range spells the lowest and the highest value.
func (o Option) Range() string { return Spell(o.Min) + ".." + Spell(o.Max) }

// Spell writes a value in the shorter of the two ways that Set reads, such as 32768 or 1e+09.
func Spell(x float64) string {
	plain, scientific := strconv.FormatFloat(x, 'f', -1, 64), strconv.FormatFloat(x, 'g', -1, 64)
	if len(scientific) < len(plain) {
		return scientific
	}
	return plain
}

// Set changes an option of the table as the text NAME=VALUE says.
func Set(table []Option, text string) error {
	name, value, found := strings.Cut(text, "=")
	if !found {
		return errors.New("expected NAME=VALUE; psat options lists the names")
	}
	at := slices.IndexFunc(table, func(o Option) bool { return o.Name == name })
	if at < 0 {
		return fmt.Errorf("there is no option %+q; psat options lists them", name)
	}
	option, x := table[at], number(value)
	inRange := x >= option.Min && x <= option.Max
	switch {
	case option.field.CanFloat() && !inRange:
		return fmt.Errorf("%s takes a number in %s", name, option.Range())
	case !option.field.CanFloat() && (!inRange || x != math.Trunc(x)):
		return fmt.Errorf("%s takes a whole number in %s", name, option.Range())
	}
	option.store(x)
	return nil
}
