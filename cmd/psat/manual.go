//go:build manual

package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/cobra/doc"
)

// With the tag manual, the program only writes its manual pages and shell completions into a folder, and prints its
// release. So the real one need not carry the code for that.
func init() {
	if len(os.Args) != 2 {
		exit(exitError, errors.New("expected a folder"))
	}
	root, pages, scripts := newCommand(new(exitCode)), filepath.Join(os.Args[1], "man"), filepath.Join(os.Args[1], "completions")
	err := errors.Join(
		os.MkdirAll(pages, 0o777), os.MkdirAll(scripts, 0o777),
		root.GenBashCompletionFileV2(filepath.Join(scripts, "psat.bash"), true),
		root.GenZshCompletionFile(filepath.Join(scripts, "_psat")),
		root.GenFishCompletionFile(filepath.Join(scripts, "psat.fish"), true),
		root.GenPowerShellCompletionFileWithDesc(filepath.Join(scripts, "psat.ps1")))
	root.DisableAutoGenTag = true
	asMarkdown(root)
	fmt.Println(release)
	exit(0, errors.Join(err, doc.GenManTree(root, &doc.GenManHeader{Section: "1", Source: "psat " + release, Manual: "User Commands"}, pages)))
}

// asMarkdown keeps the indented tables of a description, which the pages read as Markdown.
func asMarkdown(command *cobra.Command) {
	command.Long = strings.ReplaceAll(command.Long, "\n  ", "\n    ")
	for _, below := range command.Commands() {
		asMarkdown(below)
	}
}
