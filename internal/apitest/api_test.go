// Package apitest pins what the packages psat and logic export, which must keep working in every later release.
package apitest

import (
	"fmt"
	"go/types"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"

	"github.com/psat-solver/psat/internal/testkit"
)

// Lines may be added to api.txt. To change or remove one breaks users.
func TestExportedAPI(t *testing.T) {
	loaded, err := packages.Load(&packages.Config{Mode: packages.NeedName | packages.NeedTypes, Dir: testkit.Root()}, ".", "./logic")
	if err != nil || packages.PrintErrors(loaded) > 0 {
		t.Fatal("cannot load the packages:", err)
	}
	var lines []string
	for _, p := range loaded {
		for _, name := range p.Types.Scope().Names() {
			if object := p.Types.Scope().Lookup(name); object.Exported() {
				lines = append(lines, describe(object)...)
			}
		}
	}
	slices.Sort(lines)
	testkit.Golden(t, "internal/apitest/api.txt", strings.Join(lines, "\n")+"\n")
}

func describe(object types.Object) []string {
	text := func(o types.Object) string { return types.ObjectString(o, (*types.Package).Name) }
	if _, isType := object.(*types.TypeName); !isType {
		return []string{text(object)}
	}
	lines := []string{text(object)}
	if fields, ok := object.Type().Underlying().(*types.Struct); ok {
		name := object.Pkg().Name() + "." + object.Name()
		lines[0] = fmt.Sprintf("type %s struct", name)
		for field := range fields.Fields() {
			if field.Exported() {
				lines = append(lines, fmt.Sprintf("type %s %s", name, text(field)))
			}
		}
	}
	for method := range types.NewMethodSet(types.NewPointer(object.Type())).Methods() {
		if method.Obj().Exported() {
			lines = append(lines, text(method.Obj()))
		}
	}
	return lines
}
