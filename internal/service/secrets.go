package service

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
)

var errURL = errors.New("it is not a valid URL; percent-encode any special characters in a password")

// Redact hides the credentials and the query of a URL. A password may hold any
// separator, so of a list of URLs it hides all up to the last credentials.
func Redact(address string) string {
	scheme, rest, found := strings.Cut(address, "://")
	if found && !strings.ContainsAny(scheme, ":@?") {
		scheme += "://"
	} else {
		scheme, rest = "", address
	}
	rest, query, hasQuery := strings.Cut(rest, "?")
	if strings.Contains(query, "@") {
		return scheme + "***"
	}
	if at := strings.LastIndex(rest, "@"); at >= 0 {
		rest = "***" + rest[at:]
	}
	if hasQuery {
		rest += "?***"
	}
	return scheme + rest
}

// splitsCredentials reports whether a URL's host would end within its credentials.
func splitsCredentials(address string) bool {
	if _, rest, found := strings.Cut(address, "://"); found {
		address = rest
	}
	end := strings.IndexAny(address, "/?#")
	return end >= 0 && strings.Contains(address[end:], "@")
}

// unquoted replaces a parser's error, which may quote the password.
func unquoted(address string, err error) error {
	if strings.Contains(address, "@") || strings.Contains(address, "password") {
		return errURL
	}
	return err
}

// fileError names the flag and not the path: it is an easy slip to give a key
// in place of its file.
func fileError(flag string, err error) error {
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		err = failed.Err
	}
	return fmt.Errorf("read the file of %s: %w", flag, err)
}

func readFile(flag, path string) ([]byte, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, fileError(flag, err)
	}
	return text, nil
}
