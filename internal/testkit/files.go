package testkit

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// WriteFile returns the path of a new file, alone in its folder.
func WriteFile(t testing.TB, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	Check(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

// ReadFile returns a file's text.
func ReadFile(t testing.TB, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	Check(t, err)
	return string(text)
}

// Fenced returns the first block of a language in a Markdown file.
func Fenced(t testing.TB, path, language string) string {
	t.Helper()
	_, rest, _ := strings.Cut(ReadFile(t, path), "```"+language+"\n")
	block, _, found := strings.Cut(rest, "```")
	if !found {
		t.Fatalf("%s has no block of %s", path, language)
	}
	return block
}
