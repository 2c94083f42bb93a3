package lists

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"

	"github.com/replan/replan/internal/formats"
)

// decode takes text that is valid Unicode as that, whatever Encoding says, so
// that one flag serves two files.
func (r *reader) decode(file File) (string, error) {
	text, err := formats.DecodeText(file.Data)
	if err != nil || utf8.ValidString(text) {
		return text, err
	}
	if r.Encoding != "" {
		return decodeAs(text, r.Encoding)
	}
	line := firstLineWith(text, func(line string) bool { return !utf8.ValidString(line) })
	if mostlyUTF8(text) {
		return "", fmt.Errorf("line %d is not in UTF-8, and other text in the file is; type that line again, or name the encoding with --encoding", line)
	}
	western, _ := charmap.Windows1252.NewDecoder().String(text) // every byte has a character
	cyrillic, _ := charmap.Windows1251.NewDecoder().String(text)
	isWestern, isCyrillic := reads(western, westernWord), reads(cyrillic, cyrillicWord)
	if isWestern == isCyrillic {
		return "", fmt.Errorf("the file is not in UTF-8, and its encoding is unclear: line %d has %q in Windows-1252 and %q in Windows-1251; name it, as in --encoding windows-1252",
			line, firstForeign(western), firstForeign(cyrillic))
	}
	name, text := "Windows-1252", western
	if isCyrillic {
		name, text = "Windows-1251", cyrillic
	}
	r.note(file.Name, "read as %s, which gives %q; --encoding names another", name, firstForeign(text))
	return text, nil
}

func decodeAs(text, label string) (string, error) {
	page, err := htmlindex.Get(label)
	if err != nil {
		return "", fmt.Errorf("--encoding %q is not known; try windows-1252, windows-1251 or another such name", label)
	}
	text, err = page.NewDecoder().String(text)
	if line := firstLineWith(text, func(line string) bool { return strings.ContainsRune(line, utf8.RuneError) }); line > 0 {
		err = errors.Join(err, fmt.Errorf("line %d is not in the --encoding %s", line, label))
	}
	return text, err
}

// firstLineWith counts from 1, and returns 0 if there is none.
func firstLineWith(text string, has func(line string) bool) int {
	number := 0
	for line := range strings.Lines(text) {
		number++
		if has(line) {
			return number
		}
	}
	return 0
}

// mostlyUTF8 reports whether the text has as many characters of several bytes as
// it has stray bytes. In a code page such sequences are rare accidents.
func mostlyUTF8(text string) bool {
	balance := 0
	for _, r := range text {
		if r == utf8.RuneError {
			balance--
		} else if r >= utf8.RuneSelf {
			balance++
		}
	}
	return balance >= 0
}

var (
	// A foreignWord has a character beyond ASCII. Typographic marks, which most code pages share, end one.
	foreignWord = regexp.MustCompile(`[A-Za-z]*[^\x00-\x7f\x{a0}«»°–—‘’‚“”„…•·§©®™€№µ][^\x00-@\[-` + "`" + `{-\x7f\x{a0}«»°–—‘’‚“”„…•·§©®™€№]*`)
	// A westernWord has a plain letter, or is short, and has no long run of accents.
	westernWord = regexp.MustCompile(`^(?:[À-ÿŒœŠšŽžŸ]{0,2}(?:[A-Za-z]+[À-ÿŒœŠšŽžŸ²³ºª]{0,3})+|[À-ÿ£²³½¼¾ºª])$`)
	// A cyrillicWord has no Latin letter, and no capital after a small letter unless a word follows.
	cyrillicWord = regexp.MustCompile(`^(?:[А-ЯЁІЇЄҐЎ]*[а-яёіїєґў]*|(?:[А-ЯЁ][а-яё]{2,})+)$`)
)

// reads reports whether nearly all of a text's foreign words look as they do in some script.
func reads(text string, word *regexp.Regexp) bool {
	const sample = 2000
	words, odd := foreignWord.FindAllString(text, sample), 0
	for _, w := range words {
		if !word.MatchString(w) {
			odd++
		}
	}
	// Without such words there are only marks, and the western reading does for both.
	return odd*10 <= len(words) && (len(words) > 0 || word == westernWord)
}

func firstForeign(text string) string {
	if word := foreignWord.FindString(text); word != "" {
		return fmt.Sprintf("%.40s", word)
	}
	return fmt.Sprintf("%.1s", strings.TrimLeftFunc(text, func(r rune) bool { return r < utf8.RuneSelf }))
}
