package main

import (
	"os"
	"testing"

	"golang.org/x/tools/go/packages"

	"github.com/psat-solver/psat/internal/testkit"
)

// Checking the types from source takes a tenth of the time of a build for each platform.
func TestTheCodeIsWellTypedOnOtherPlatforms(t *testing.T) {
	for _, platform := range [][]string{{"GOOS=windows"}, {"GOOS=darwin", "GOARCH=arm64"}, {"GOOS=linux", "GOARCH=386"}} {
		loaded, err := packages.Load(&packages.Config{
			Mode: packages.LoadAllSyntax,
			Dir:  testkit.Root(),
			Env:  append(append(os.Environ(), "CGO_ENABLED=0"), platform...),
		}, program, ".", "./logic")
		if err != nil || packages.PrintErrors(loaded) > 0 {
			t.Errorf("%v: the packages have errors (%v)", platform, err)
		}
	}
}
